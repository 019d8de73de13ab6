import { readFileSync } from 'node:fs';

export function fixture(name: string): string {
  return readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8');
}

export const PROTO3 = 'syntax = "proto3";\n';
