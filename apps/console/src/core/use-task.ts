import { useState } from 'preact/hooks';
import { announceChange } from './api.js';
import { asError } from './use-load.js';

export interface Task {
  /** Does nothing while an earlier run is under way. */
  run: (work: () => Promise<unknown>) => void;
  running: boolean;
  error: Error | undefined;
}

/** A write. The screen loads again even if it fails, which often means that it was out of date. */
export function useTask(): Task {
  const [running, setRunning] = useState(false);
  const [error, setError] = useState<Error>();
  function run(work: () => Promise<unknown>): void {
    if (running) return;
    setRunning(true);
    setError(undefined);
    void work()
      .catch((thrown) => setError(asError(thrown)))
      .finally(() => {
        setRunning(false);
        announceChange();
      });
  }
  return { run, running, error };
}
