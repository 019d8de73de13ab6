import type { Policy, PolicyCheck, PolicyPatch, PolicyValues } from '#libs/client';
import { POLICY_MEMBERS, type PolicyMember } from '../definitions/policy-options.js';
import { EXIT, UsageError } from '../shell/failures.js';
import { printFindings } from '../shell/findings.js';
import { count, type Output } from '../shell/output.js';
import type { Context } from '../shell/run.js';

interface PolicyInput extends Partial<PolicyValues> {
  scope?: string;
  inherit?: PolicyMember[];
  clear?: boolean;
  check?: boolean;
}

export async function policy({ client, out }: Context, input: PolicyInput): Promise<number | void> {
  const { scope, inherit = [], clear } = input;
  const set = POLICY_MEMBERS.filter((member) => input[member] !== undefined);
  if (set.some((member) => inherit.includes(member)) || (clear && set.length > 0)) {
    throw new UsageError('A member cannot be both set and inherited. Leave one option out.');
  }
  const patch: PolicyPatch = Object.fromEntries(
    [...set, ...inherit].map((member) => [member, input[member] ?? null]),
  );
  if (input.check) return reportCheck(out, await client.checkPolicy(scope, patch));
  let result: Policy;
  if (clear) result = await client.clearPolicy(scope);
  else if (Object.keys(patch).length > 0) result = await client.setPolicy(scope, patch);
  else result = await client.policy(scope);
  const rows = POLICY_MEMBERS.filter((member) => result[member] !== undefined).map((member) => [
    member,
    describe(result[member]),
    member in result.own ? 'set here' : 'inherited',
  ]);
  out.result(result, () => out.table(['MEMBER', 'VALUE', 'FROM'], rows));
}

function reportCheck(out: Output, result: PolicyCheck): number | void {
  const { ok, checked, contracts } = result;
  out.result(result, () => {
    for (const { subject, version, findings } of contracts) {
      out.line(['bold', `${subject} v${version}`]);
      printFindings(out, findings);
    }
    const total = count(checked, 'published contract');
    out.line(`${contracts.length} of ${total} would be faulted. Nothing was changed.`);
  });
  if (!ok) return EXIT.refused;
}

function describe(value: PolicyValues[PolicyMember]): string {
  if (typeof value !== 'object') return String(value);
  if (Object.keys(value).length === 0) return '-';
  return Array.isArray(value) ? value.join(',') : JSON.stringify(value);
}
