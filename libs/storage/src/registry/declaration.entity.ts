import { Entity, PrimaryColumn } from 'typeorm';

/** Written only by a trigger on `versions`. */
@Entity('declarations')
export class DeclarationEntity {
  @PrimaryColumn('text') context!: string;
  @PrimaryColumn('text') name!: string;
  @PrimaryColumn('text') subject!: string;
}
