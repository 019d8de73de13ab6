import type { Route } from '../http/route.js';
import { ACCOUNT_ROUTES } from './accounts.js';
import { BRANCH_ROUTES } from './branches.js';
import { COMMIT_ROUTES } from './commits.js';
import { CONTENT_ROUTES } from './contents.js';
import { DISCUSSION_ROUTES } from './discussion.js';
import { GRAPHQL_ROUTE } from './graphql.js';
import { LINE_COMMENT_ROUTES } from './line-comments.js';
import { MERGE_ROUTES } from './merging.js';
import { OBJECT_ROUTES } from './objects.js';
import { PULL_ROUTES } from './pulls.js';
import { REF_ROUTES } from './refs.js';
import { STATUS_ROUTES } from './statuses.js';

/** The first match wins. A ref may hold slashes, so `/commits/{ref}` follows `…/status`. */
export const ROUTES: Route[] = [
  ...PULL_ROUTES,
  ...MERGE_ROUTES,
  ...DISCUSSION_ROUTES,
  ...LINE_COMMENT_ROUTES,
  ...REF_ROUTES,
  ...BRANCH_ROUTES,
  ...OBJECT_ROUTES,
  ...CONTENT_ROUTES,
  ...STATUS_ROUTES,
  ...COMMIT_ROUTES,
  ...ACCOUNT_ROUTES,
  GRAPHQL_ROUTE,
];
