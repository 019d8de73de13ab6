import { beforeAll, describe, expect, it } from '@jest/globals';
import type { QueryRunner } from 'typeorm';
import { Core } from '../../../../test/core/harness.js';
import { Declarations1797900100000 } from '../migrations/1797900100000-declarations.js';

const core = new Core();

const NAMES = ['a.b.E', 'a.b.M', 'a.b.S', 'a.b.ZERO', 'a.b.x', 'Bare'].sort();
const indexed = async () => {
  const rows = await core.database.query<{ name: string }>('SELECT name FROM declarations');
  return rows.map(({ name }) => name).sort();
};

describe('the index of declarations', () => {
  beforeAll(async () => {
    await core.publish(
      'full',
      `syntax = "proto2"; package a.b; enum E { ZERO = 0; } extend M { optional bool x = 9; }
       message M { map<string, M> m = 1; message Inner {} extensions 9; }
       service S { rpc Get(M) returns (M); }`,
    );
    await core.publish('bare', 'syntax = "proto3"; message Bare { bool b = 1; }');
    await core.publish('avro', '{"type":"fixed","name":"F","size":1}', { schemaType: 'AVRO' });
  });

  it('holds the top-level Protobuf names of what is written', async () => {
    expect(await indexed()).toEqual(NAMES);
  });

  it('is filled from earlier data by its migration, while reads go on', async () => {
    await core.database.query(`DROP TABLE declarations;
      DROP FUNCTION note_declarations, top_level_names CASCADE`);
    await core.database.transaction(async (tx) => {
      await new Declarations1797900100000().up(tx as unknown as QueryRunner);
      core.forget();
      expect(await core.store.reader.history('full', {})).toHaveLength(1);
    });
    expect(await indexed()).toEqual(NAMES);
  });
});
