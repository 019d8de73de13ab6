import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { isOwnAddress, segmentsOf, to } from '../core/addresses.js';
import { signIn } from '../core/api.js';
import { navigate, useAddress } from '../core/router.js';
import { useSession } from '../core/session.js';
import { useTask } from '../core/use-task.js';
import { Field, focusAtOnce } from '../ui/field.js';
import { Notice } from '../ui/notice.js';
import { PageHead } from '../ui/page-head.js';
import { Failure } from '../ui/states.js';

/** Stands in for any view until the visitor may read, so the address that they came for is kept. */
export function SignIn(): VNode {
  const { signedIn, name, grants } = useSession();
  const [secret, setSecret] = useState('');
  const [user, setUser] = useState<string>();
  const task = useTask();
  useOnwardAddress();

  function submit(event: Event): void {
    event.preventDefault();
    task.run(() => signIn(secret, user ?? ''));
  }
  const byKey = user === undefined;
  return (
    <form class="card sign-in" onSubmit={submit}>
      <PageHead title="Sign in">Credentials stay in this tab until it is closed.</PageHead>
      {signedIn && grants.length === 0 && (
        <Notice tone="warn" title={`${name} has no role here`}>
          <p>Ask an admin for one, or sign in as someone else.</p>
        </Notice>
      )}
      {!byKey && (
        <Field label="User name" value={user} onChange={setUser} autocomplete="username" required />
      )}
      <Field
        label={byKey ? 'API key or token' : 'Password'}
        type="password"
        value={secret}
        onChange={setSecret}
        autocomplete={byKey ? 'off' : 'current-password'}
        inputRef={focusAtOnce}
        required
      />
      {task.error && <Failure error={task.error} />}
      <button class="button primary" disabled={task.running}>
        Sign in
      </button>
      <button type="button" class="button quiet" onClick={() => setUser(byKey ? '' : undefined)}>
        {byKey ? 'Use a directory account' : 'Use a key or token'}
      </button>
    </form>
  );
}

/** Leaves the sign-in address once there is nothing to do at it. */
function useOnwardAddress(): void {
  const { authentication, signedIn } = useSession();
  const address = useAddress();
  const isDone = segmentsOf(address)[0] === 'sign-in' && (signedIn || !authentication);
  useLayoutEffect(() => {
    const next = address.searchParams.get('next') ?? '';
    if (isDone) navigate(isOwnAddress(next) ? next : to.catalogue(), { replace: true });
  }, [isDone]);
}
