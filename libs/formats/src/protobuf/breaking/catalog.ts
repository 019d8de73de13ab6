import type { Check } from './check.js';
import * as declarations from './checks/declarations.js';
import { ENUM_CHECKS, valueRemoved, valueRenamed } from './checks/enums.js';
import { ADDED_FIELD_CHECKS, FIELD_CHECKS, fieldRemoved } from './checks/fields.js';
import { FILE_CHECKS, fileRetired, packageChanged } from './checks/files.js';
import { extensionRangeRemoved, MESSAGE_CHECKS } from './checks/messages.js';
import { oneofChanged, oneofRemoved } from './checks/oneofs.js';
import { reservationRemoved } from './checks/reserved.js';
import { numberReused } from './checks/reuse.js';
import { METHOD_CHECKS, methodRemoved, serviceRemoved } from './checks/services.js';

/** Every check, under its heading in docs/reference/rules.md. */
export const CATALOG: Record<string, readonly Check<never>[]> = {
  Fields: [fieldRemoved, ...FIELD_CHECKS, ...ADDED_FIELD_CHECKS],
  Oneofs: [oneofChanged, oneofRemoved],
  'Reserved and reused numbers': [reservationRemoved, numberReused],
  Messages: [declarations.messageRemoved, declarations.messageAdded, ...MESSAGE_CHECKS],
  Enums: [declarations.enumRemoved, valueRemoved, valueRenamed, ...ENUM_CHECKS],
  Extensions: [declarations.extensionRemoved, extensionRangeRemoved],
  Services: [serviceRemoved, methodRemoved, ...METHOD_CHECKS],
  Files: [packageChanged, fileRetired, ...FILE_CHECKS],
};
