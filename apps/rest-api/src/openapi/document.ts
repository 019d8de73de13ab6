import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule, type OpenAPIObject } from '@nestjs/swagger';
import { OPERATION_PATHS } from '../operations/openapi.js';
import { PRODUCT_VERSION } from '../version.js';
import { REFERENCED_DTOS } from './shapes.js';
import { tidyDocument } from './tidy.js';

const DESCRIPTION = [
  'Submit a contract, have its pull request merged, and fetch it by subject.',
  "Confluent's Schema Registry API is served beside the native one, from the same data. Its routes " +
    'also answer under `/contexts/{context}`, which confines them to that context.',
  'In a request, the value of an enum may be in any letter case. ' +
    'Credentials are needed only where the server has authentication turned on.',
].join('\n\n');

/** The document is made on its first request, which keeps it out of the start. */
export function serveOpenApi(app: INestApplication, basePath: string): void {
  const servers = basePath === '' ? [] : [{ url: basePath }];
  SwaggerModule.setup('docs', app, () => ({ ...describeApi(app), servers }), {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'Contracts Registry API',
    swaggerOptions: { validatorUrl: null },
  });
}

export function describeApi(app: INestApplication): OpenAPIObject {
  const header = new DocumentBuilder()
    .setTitle('Contracts Registry')
    .setDescription(DESCRIPTION)
    .setVersion(PRODUCT_VERSION)
    .addBearerAuth({ type: 'http', bearerFormat: 'API key or JWT' })
    .addBasicAuth({ type: 'http', description: 'An API key as the password, or an LDAP account.' })
    .addSecurityRequirements('bearer')
    .addSecurityRequirements('basic')
    .addSecurityRequirements({})
    .build();
  const document = SwaggerModule.createDocument(app, header, { extraModels: [...REFERENCED_DTOS] });
  return tidyDocument({ ...document, paths: { ...document.paths, ...OPERATION_PATHS } });
}
