import { useEffect, useMemo, useState } from 'preact/hooks';
import { registryEvents } from './api.js';
import { useListener } from './use-listener.js';

export interface Load<Value> {
  value: Value | undefined;
  error: Error | undefined;
  /** No answer for the present inputs has come yet. */
  busy: boolean;
  reload: () => void;
}

export interface LoadOptions {
  /** Waits this long for the inputs to settle. */
  delayMs?: number;
  /** Goes on giving the value of earlier inputs while busy. */
  keep?: boolean;
  /** Asks again at this interval, while the tab is in view. */
  refreshMs?: number;
}

interface Answer<Value> {
  question?: object;
  value?: Value;
  error?: Error;
}

/** Runs `load` whenever `inputs` change. An answer to earlier inputs is dropped, however late. */
export function useLoad<Value>(
  load: (signal: AbortSignal) => Promise<Value>,
  inputs: unknown[],
  { delayMs = 0, keep = false, refreshMs }: LoadOptions = {},
): Load<Value> {
  const question = useMemo(() => ({ load }), inputs);
  const [answer, setAnswer] = useState<Answer<Value>>({});
  const [round, setRound] = useState(0);
  const reload = (): void => setRound((count) => count + 1);
  useListener(registryEvents, 'changed', reload);

  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    async function ask(): Promise<void> {
      try {
        const value = await question.load(signal);
        if (!signal.aborted) setAnswer({ question, value });
      } catch (thrown) {
        if (signal.aborted) return;
        const error = asError(thrown);
        setAnswer((last) => ({ ...(last.question === question && last), question, error }));
      }
    }
    const timer = setTimeout(() => void ask(), delayMs);
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [question, round]);

  useEffect(() => {
    if (refreshMs === undefined) return undefined;
    const timer = setInterval(() => {
      if (document.hidden) return;
      clearInterval(timer);
      reload();
    }, refreshMs);
    return () => clearInterval(timer);
  }, [answer, refreshMs]);

  const busy = answer.question !== question;
  const value = busy && !keep ? undefined : answer.value;
  return { value, error: busy ? undefined : answer.error, busy, reload };
}

export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}
