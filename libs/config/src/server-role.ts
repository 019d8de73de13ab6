/** The command that runs. Only `serve` has embedded parts. */
export type ServerRole = 'serve' | 'api' | 'reader';
