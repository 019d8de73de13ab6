import {
  EntityNotFoundException,
  GetRegistryCommand,
  GetSchemaCommand,
  GetSchemaVersionCommand,
  GlueClient,
  GlueServiceException,
  paginateListSchemas,
  type Compatibility,
} from '@aws-sdk/client-glue';
import { FetchHttpHandler } from '@smithy/fetch-http-handler';
import { Failure } from '../client/shell/failures.js';
import { inParallel } from './in-parallel.js';
import { SOURCE_NOT_REACHED, type Origin, type Remark, type SourceContent } from './origin.js';

const TIMEOUT_MS = 30_000;
const ATTEMPTS = 6;

/** `DISABLED` allows no new version at all, which no level says. */
const LEVELS: Record<Compatibility, string> = {
  NONE: 'NONE',
  DISABLED: 'FULL_TRANSITIVE',
  BACKWARD: 'BACKWARD',
  BACKWARD_ALL: 'BACKWARD_TRANSITIVE',
  FORWARD: 'FORWARD',
  FORWARD_ALL: 'FORWARD_TRANSITIVE',
  FULL: 'FULL',
  FULL_ALL: 'FULL_TRANSITIVE',
};

const OTHER_HEADER =
  "Records that Glue's serializers wrote carry Glue's own header and a UUID, so no client can " +
  'read them through this registry. Keep Glue for them until they have expired.';

/** One registry of AWS Glue. The SDK finds the region and the credentials as AWS's tools do. */
export class GlueOrigin implements Origin {
  readonly name: string;
  readonly warnings: Remark[] = [{ name: 'AWS Glue', detail: OTHER_HEADER }];
  // The global `fetch` is the one that honours HTTPS_PROXY.
  private readonly client = new GlueClient({
    maxAttempts: ATTEMPTS,
    requestHandler: new FetchHttpHandler({ requestTimeout: TIMEOUT_MS }),
  });

  private readonly registry: string;
  private readonly onlySchema: string | undefined;

  /** `source` is REGISTRY, or REGISTRY/SCHEMA. Neither name can hold a slash. */
  constructor(
    source: string,
    private readonly subjectSuffix = '',
  ) {
    const [registry = '', schema] = source.split('/');
    [this.registry, this.onlySchema] = [registry, schema];
    this.name = `The Glue registry ${registry}`;
  }

  async content(onProgress: (text: string) => void): Promise<SourceContent> {
    try {
      const names = this.onlySchema ? [this.onlySchema] : await this.schemaNames();
      let done = 0;
      const schemas = await inParallel(names, async (name) => {
        const schema = await this.read(name);
        onProgress(`Reading ${++done} of ${names.length} schemas`);
        return [schema];
      });
      return {
        versions: schemas.flatMap(({ versions }) => versions),
        configs: schemas.flatMap(({ configs }) => configs),
      };
    } catch (error) {
      const code = error instanceof GlueServiceException ? 'source-refused' : SOURCE_NOT_REACHED;
      const cause = (error as Error).message.replace(/\.$/, '');
      const advice = 'Check its name, AWS_REGION and the credentials.';
      throw new Failure(code, `${this.name} could not be read: ${cause}. ${advice}`);
    }
  }

  private async schemaNames(): Promise<string[]> {
    const [{ client }, RegistryId] = [this, { RegistryName: this.registry }];
    // A registry that does not exist may list nothing, where this is refused.
    await client.send(new GetRegistryCommand({ RegistryId }));
    const names: string[] = [];
    for await (const { Schemas = [] } of paginateListSchemas({ client }, { RegistryId })) {
      const kept = Schemas.filter(({ SchemaStatus }) => SchemaStatus !== 'DELETING');
      names.push(...kept.flatMap(({ SchemaName }) => SchemaName ?? []));
    }
    return names.sort();
  }

  private async read(name: string): Promise<SourceContent> {
    const { client } = this;
    const SchemaId = { RegistryName: this.registry, SchemaName: name };
    const subject = name + this.subjectSuffix;
    const {
      Compatibility,
      DataFormat,
      LatestSchemaVersion = 0,
    } = await client.send(new GetSchemaCommand({ SchemaId }));
    if (Compatibility === 'DISABLED') {
      const detail = `It takes no new versions in Glue. Here it is ${LEVELS.DISABLED}.`;
      this.warnings.push({ name: subject, detail });
    }
    const versions: SourceContent['versions'] = [];
    for (let version = 1; version <= LatestSchemaVersion; version += 1) {
      const query = { SchemaId, SchemaVersionNumber: { VersionNumber: version } };
      const found = await client.send(new GetSchemaVersionCommand(query)).catch(nullIfDeleted);
      if (found?.Status !== 'AVAILABLE') continue;
      const content = { schema: found.SchemaDefinition, schemaType: DataFormat };
      versions.push({ ...content, subject, version, deleted: false });
    }
    return {
      versions,
      configs: Compatibility ? [{ subject, compatibility: LEVELS[Compatibility] }] : [],
    };
  }
}

function nullIfDeleted(error: unknown): null {
  if (error instanceof EntityNotFoundException) return null;
  throw error;
}
