import type { Observation } from '../types.js';

export interface Violation extends Omit<Observation, 'breaks'> {
  /** Equal for the same fault in another version. It is missing where the check did not finish. */
  cause?: string;
  /** The text of its line, which tells apart faults with one cause. */
  near?: string;
  teamMessage?: string;
}
