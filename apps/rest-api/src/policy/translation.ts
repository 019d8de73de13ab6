// The API shows Confluent's settings beside the others. The core keeps them under `confluent`.
import type { PolicyPatch, PolicyView } from '#libs/registry';
import { CONFIG_READERS } from '../confluent/requests.js';
import type { PolicyDto } from './dtos.js';
import type { Policy } from './responses.js';

export function patchOf({ own, ...sent }: PolicyDto): PolicyPatch {
  const members = Object.entries(sent);
  const isConfluents = ([name]: [string, unknown]): boolean =>
    name !== 'compatibility' && Object.hasOwn(CONFIG_READERS, name);
  return {
    ...Object.fromEntries(members.filter((member) => !isConfluents(member))),
    confluent: Object.fromEntries(members.filter(isConfluents)),
  };
}

export function policyView(view: PolicyView): Policy {
  const { confluent, ...inForce } = view.inForce;
  const { confluent: ownConfluent, ...own } = view.own;
  return { ...inForce, ...confluent, own: { ...own, ...ownConfluent } };
}
