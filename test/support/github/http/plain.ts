import { Refusal } from '../model/refusal.js';
import { answerRequest, refusalAnswer, type Api, type ApiRequest } from './api.js';
import type { Answer } from './route.js';

/** How a plain server lets files be read and written. */
export type PlainFiles = keyof typeof FILE_ROUTES;

const COMMON_ROUTES = /^\w+ \/(git\/refs?(\/.*)?|pulls(\/\{pull_number\})?)?$/;
const FILE_ROUTES = {
  'Git data': / \/git\/(trees|commits|blobs)/,
  contents: / \/contents\//,
  'Git data to write, contents to read': /POST \/git\/|GET \/(git\/commits|contents)\//,
};
const LEFT_OUT = ['merge_commit_sha', 'merged_by', 'merged_at', 'updated_at', 'repo'];

/** What a server answers that has only the commonest of GitHub's routes, parameters and fields. */
export async function answerPlainly(
  api: Api,
  request: ApiRequest,
  files: PlainFiles,
): Promise<Answer> {
  const { route, url } = request;
  if (!COMMON_ROUTES.test(route.name) && !FILE_ROUTES[files].test(route.name)) {
    return refusalAnswer(new Refusal(404, 'Not Found'));
  }
  url.searchParams.delete('sort');
  url.searchParams.delete('head');
  url.searchParams.set('direction', 'asc');
  const { status, headers: { link } = {}, body } = await answerRequest(api, request);
  const kept = JSON.stringify(body, (name, value) => (LEFT_OUT.includes(name) ? undefined : value));
  return { status, headers: link ? { link } : {}, body: kept && JSON.parse(kept) };
}
