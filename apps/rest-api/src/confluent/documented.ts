import { applyDecorators, type Type } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiOperation, ApiQuery, ApiResponse } from '@nestjs/swagger';
import { NOT_MODIFIED } from '../openapi/documented.js';
import { BOOLEAN, INTEGER, listOf, ref, STRING, type Shape } from '../openapi/shapes.js';
import { ConfluentError } from './bodies.js';
import { MEDIA_TYPES } from './media.js';

export const CONFLUENT_TAG = "Confluent's API";

const QUERY_KEYS = {
  aliases: [BOOLEAN, "Adds each subject's aliases."],
  contextPrefix: [STRING, 'Only contexts that start with this.'],
  defaultToGlobal: [BOOLEAN, 'Gives what is inherited, where nothing is set here.'],
  deleted: [BOOLEAN, 'Includes what is soft-deleted.'],
  deletedAsNegative: [BOOLEAN, 'Includes soft-deleted versions, as negative numbers.'],
  deletedOnly: [BOOLEAN, 'Only what is soft-deleted.'],
  fetchMaxId: [BOOLEAN, "Adds the context's highest id."],
  findTags: [listOf(STRING), 'Adds where these inline tags are; `*` means all.'],
  force: [BOOLEAN, 'Enters `IMPORT` although there are subjects.'],
  format: [STRING, 'Such as `serialized` for a base64 descriptor, or `resolved` for Avro.'],
  key: [listOf(STRING), 'A metadata property, whose value is the `value` at the same place.'],
  latestOnly: [BOOLEAN, "Only each subject's latest version."],
  limit: [INTEGER, 'The most items to give.'],
  normalize: [BOOLEAN, 'Normalizes the schema first.'],
  offset: [INTEGER, 'How many items to skip.'],
  permanent: [BOOLEAN, 'Erases what is already soft-deleted.'],
  recursive: [BOOLEAN, "Also clears the modes of a context's subjects."],
  subject: [STRING, 'The subject or the context in which to look for the id.'],
  subjectPrefix: [STRING, 'Only subjects that start with this. `:*:` means every context.'],
  value: [listOf(STRING), 'See `key`.'],
  verbose: [BOOLEAN, 'Adds the reasons.'],
} satisfies Record<string, [Shape, string]>;

interface Route {
  query?: (keyof typeof QUERY_KEYS)[];
  body?: Type;
  /** Left out for 204. */
  answer?: Shape;
  hasEtag?: boolean;
}

/** Describes a route of Confluent's API, whose handlers read their requests by hand. */
export function ConfluentRoute(summary: string, route: Route): MethodDecorator {
  const { query = [], body, answer, hasEtag } = route;
  return applyDecorators(
    ApiOperation({ summary }),
    ...query.map((name) => {
      const [schema, description] = QUERY_KEYS[name];
      return ApiQuery({ name, schema, description, required: false });
    }),
    ...(body ? [ApiConsumes(...MEDIA_TYPES), ApiBody({ type: body })] : []),
    answer
      ? ApiResponse({ status: 200, description: 'Done.', content: contentOf(answer) })
      : ApiResponse({ status: 204, description: 'Done.' }),
    ...(hasEtag ? [ApiResponse({ status: 304, ...NOT_MODIFIED })] : []),
    ApiResponse({
      status: 'default',
      description: 'Refused. Under review, a refused change may have been proposed.',
      content: contentOf(ref(ConfluentError)),
    }),
  );
}

function contentOf(schema: Shape): Record<string, { schema: Shape }> {
  return Object.fromEntries(MEDIA_TYPES.map((type) => [type, { schema }]));
}
