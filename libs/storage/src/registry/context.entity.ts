import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('contexts')
export class ContextEntity {
  @PrimaryColumn('text') name!: string;
  @Column('integer', { name: 'last_schema_id' }) lastSchemaId!: number;
  @Column('integer', { name: 'deleted_at_id' }) deletedAtId!: number;
}

@Entity('schema_ids')
export class SchemaIdEntity {
  @PrimaryColumn('text') context!: string;
  @PrimaryColumn('integer') id!: number;
  @Column('text') identity!: string;
}
