import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Session } from '#libs/client';

export const SessionContext = createContext<Session>({
  name: 'anonymous',
  authentication: true,
  signedIn: false,
  grants: [],
  review: 'local',
});

export function useSession(): Session {
  return useContext(SessionContext);
}
