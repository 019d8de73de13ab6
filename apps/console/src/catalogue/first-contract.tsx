import type { VNode } from 'preact';
import { to } from '../core/addresses.js';
import { curl } from '../core/curl.js';
import { mayPropose } from '../core/grants.js';
import { useSession } from '../core/session.js';
import { Snippet } from '../ui/snippet.js';
import { Empty } from '../ui/states.js';

export function FirstContract(): VNode {
  const session = useSession();
  if (!mayPropose(session.grants)) {
    return (
      <Empty icon="file" title="No contracts yet">
        <p>Nothing that you may read has been submitted. Submitting takes the writer role.</p>
      </Empty>
    );
  }
  const command = [
    `echo 'syntax = "proto3"; message User { string id = 1; }' > user.proto`,
    `${curl(session, '/contracts/user/versions')} --data-binary @user.proto`,
  ];
  return (
    <Empty icon="file" title="Submit your first contract">
      <p>It is compiled and checked at once, and published when its review is merged.</p>
      <a class="button primary" href={to.propose()}>
        Write one in the editor
      </a>
      <Snippet title="Or send a file" text={command.join('\n')} />
    </Empty>
  );
}
