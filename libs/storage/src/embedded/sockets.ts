import net from 'node:net';

/** The longest path that a Unix socket may have on both Linux and macOS. */
export const MAX_SOCKET_PATH_BYTES = 103;

/** False only where it is certain that nothing listens on the socket. */
export function isListening(socketPath: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = net.connect(socketPath, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on('error', ({ code = '' }: NodeJS.ErrnoException) =>
      resolve(!['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes(code)),
    );
  });
}
