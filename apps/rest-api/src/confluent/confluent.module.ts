import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { Module } from '@nestjs/common';
import { BUILT_IN_PROTOS } from '#libs/formats';
import { Confluent } from '#libs/registry';
import { API_PARTS, type ApiParts } from '../parts.js';
import { CompatibilityController } from './compatibility.controller.js';
import { SchemasController } from './schemas.controller.js';
import { ServerController } from './server.controller.js';
import { SettingsController } from './settings.controller.js';
import { SubjectsController } from './subjects.controller.js';

function createConfluent({ store, engine, registry, localReview }: ApiParts): Confluent {
  return new Confluent({
    store,
    engine,
    registry,
    isReviewLocal: localReview !== undefined,
    builtInText: (name) => readFile(path.join(BUILT_IN_PROTOS, name), 'utf8'),
  });
}

@Module({
  controllers: [
    ServerController,
    SchemasController,
    SubjectsController,
    CompatibilityController,
    SettingsController,
  ],
  providers: [{ provide: Confluent, useFactory: createConfluent, inject: [API_PARTS] }],
  exports: [Confluent],
})
export class ConfluentModule {}
