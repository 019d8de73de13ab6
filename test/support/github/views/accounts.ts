import { createHash } from 'node:crypto';
import type { Repository } from '../model/repository.js';

export const idOf = (name: string): number =>
  createHash('sha1').update(name).digest().readUInt32BE();

export const apiUrlOf = (repo: Repository, path: string): string =>
  encodeURI(`${repo.apiUrl}/repos/${repo.owner}/${repo.name}${path}`);

export const pageUrlOf = (repo: Repository, path: string): string =>
  encodeURI(`${repo.origin}/${repo.owner}/${repo.name}${path}`);

export function userView(repo: Repository, login: string): object {
  const person = login.endsWith('[bot]') ? 'Bot' : 'User';
  return { login, id: idOf(login), type: login === repo.owner ? 'Organization' : person };
}

/** The repository, or the fork of it that `owner` has. */
export function repositoryView(repo: Repository, owner = repo.owner): object {
  const fullName = `${owner}/${repo.name}`;
  return {
    id: idOf(fullName),
    name: repo.name,
    full_name: fullName,
    owner: userView(repo, owner),
    private: true,
    fork: owner !== repo.owner,
    archived: false,
    html_url: pageUrlOf({ ...repo, owner }, ''),
    default_branch: repo.defaultBranch,
  };
}
