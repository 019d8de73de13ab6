import { COMPATIBILITY_LEVELS, type ConfigPatch } from '#libs/registry';
import { Metadata, RuleSet } from '../contracts/annotations.js';
import { BOOLEAN, oneOf, ref, STRING, type Shape } from '../openapi/shapes.js';
import { ConfluentField } from './confluent-field.js';
import { COMPATIBILITY_POLICIES, CONFIG_READERS } from './requests.js';

function Setting(shape: Shape, description: string): PropertyDecorator {
  return (target, key) => {
    const read = CONFIG_READERS[key as keyof ConfigPatch];
    ConfluentField(shape, read, { description, nullable: true })(target, key);
  };
}

/** What `/config` takes. `/policy` takes the same members. */
export class ConfigDto implements ConfigPatch {
  @Setting(oneOf(COMPATIBILITY_LEVELS), 'Who must be able to read whose data.')
  compatibility?: ConfigPatch['compatibility'];

  @Setting(oneOf(COMPATIBILITY_POLICIES), '`LENIENT` lets an open JSON Schema gain properties.')
  compatibilityPolicy?: ConfigPatch['compatibilityPolicy'];

  @Setting(STRING, 'A metadata property. Only versions with the same value of it are compared.')
  compatibilityGroup?: ConfigPatch['compatibilityGroup'];

  @Setting(ref(Metadata), "Lies under a new version's own metadata.")
  defaultMetadata?: ConfigPatch['defaultMetadata'];

  @Setting(ref(Metadata), "Lies over a new version's own metadata.")
  overrideMetadata?: ConfigPatch['overrideMetadata'];

  @Setting(ref(RuleSet), "Lies under a new version's own rules.")
  defaultRuleSet?: ConfigPatch['defaultRuleSet'];

  @Setting(ref(RuleSet), "Lies over a new version's own rules.")
  overrideRuleSet?: ConfigPatch['overrideRuleSet'];

  @Setting(STRING, "The subject that this one stands for in Confluent's API.")
  alias?: ConfigPatch['alias'];

  @Setting(BOOLEAN, "Normalizes what is registered and looked up through Confluent's API.")
  normalize?: ConfigPatch['normalize'];

  @Setting(BOOLEAN, 'Refuses fields that the metadata property `confluent:reserved` names.')
  validateFields?: ConfigPatch['validateFields'];

  @Setting(BOOLEAN, 'Stored for tools that set it. It has no effect.')
  validateNewSchemas?: ConfigPatch['validateNewSchemas'];

  @Setting(BOOLEAN, 'Stored for tools that set it. It has no effect.')
  validateRules?: ConfigPatch['validateRules'];
}
