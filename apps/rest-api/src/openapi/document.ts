import { createRequire } from 'node:module';
import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule, type OpenAPIObject } from '@nestjs/swagger';
import { ANSWERS } from './answers.js';

export const { version: PRODUCT_VERSION } = createRequire(import.meta.url)(
  'contracts-registry/package.json',
) as { version: string };

/** The document is made on its first request, which keeps it out of the start. */
export function serveOpenApi(app: INestApplication): void {
  SwaggerModule.setup('docs', app, () => describe(app), {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'Contracts Registry API',
    swaggerOptions: { validatorUrl: null },
  });
}

function describe(app: INestApplication): OpenAPIObject {
  const header = new DocumentBuilder()
    .setTitle('Contracts Registry')
    .setDescription('Submit a contract, have its pull request merged, and fetch it by subject.')
    .setVersion(PRODUCT_VERSION)
    .addBearerAuth({ type: 'http', bearerFormat: 'API key or JWT' })
    .addSecurityRequirements('bearer')
    .build();
  const document = SwaggerModule.createDocument(app, header);
  const schemas = { ...document.components?.schemas, ...ANSWERS };
  return { ...document, components: { ...document.components, schemas } };
}
