import { expect, it } from '@jest/globals';
import fs from 'node:fs';
import { describeNeeding, sharedFile, sharedPath } from '../../../../test/support/requirements.js';
import { avroFormat } from '../avro/index.js';
import { jsonSchemaFormat } from '../json-schema/index.js';
import { harness, raw } from './testing/harness.js';

const FILE = 'cases/confluent-compatibility.json';
const HARNESSES = { AVRO: harness(avroFormat, 'AVRO'), JSON: harness(jsonSchemaFormat, 'JSON') };

interface Case {
  name: string;
  schemaType: keyof typeof HARNESSES;
  before: string;
  after: string;
  backwardCompatible: boolean;
}

describeNeeding(sharedFile(FILE), "Confluent's labelled cases", () => {
  const all: Case[] = JSON.parse(fs.readFileSync(sharedPath(FILE), 'utf8'));

  it.each(all.filter(({ schemaType }) => schemaType in HARNESSES))(
    '$name',
    async ({ schemaType, before, after, backwardCompatible }) => {
      const rules = await HARNESSES[schemaType].rules(raw(before), raw(after));

      expect({ compatible: rules.length === 0, rules }).toMatchObject({
        compatible: backwardCompatible,
      });
    },
  );
});
