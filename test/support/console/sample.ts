import type { ContractsClient, Submission } from '#libs/client';
import { CONSENT, extended, importing, MONEY, ORDER, PAGE_VIEW } from './sample-files.js';

export const ORDERS = 'orders-value';

/**
 * Fills a registry as a few teams would. `merge` merges a proposal, on whichever review host.
 * Gives the ids of the proposals that stay open.
 */
export async function fillRegistry(
  client: ContractsClient,
  merge: (id: number) => Promise<unknown>,
) {
  const propose = async (...contracts: Submission[]) =>
    Number((await client.submitAll(contracts)).id);
  const publish = async (...contracts: Submission[]) => merge(await propose(...contracts));
  const noted = extended(ORDER, 'string gift_note = 8;');
  const shipped = extended(noted, 'string carrier = 9;');
  const money = ['acme/money.proto', 'acme.common.v1.Money'] as const;
  const order = ['acme/order.proto', 'acme.orders.v1.Order'] as const;
  const orders = { subject: ORDERS, path: order[0] };

  await publish(
    { subject: money[0], schema: MONEY },
    { ...orders, schema: ORDER },
    { subject: 'refunds-value', schema: importing(...money, 'Refund') },
    { subject: ':.payments:acme/money.proto', schema: MONEY },
    { subject: ':.payments:charges-value', schema: importing(...money, 'Charge') },
    { subject: ':.analytics:page-views-value', schemaType: 'AVRO', schema: PAGE_VIEW },
    { subject: 'consents-value', schemaType: 'JSON', schema: CONSENT },
  );
  await publish({ ...orders, schema: noted });
  await publish(
    { ...orders, schema: shipped },
    { subject: 'invoices-value', schema: importing(...order, 'Invoice') },
    { subject: 'shipments-value', schema: importing(...order, 'Shipment') },
  );
  await merge(Number((await client.deleteVersion(ORDERS, 2)).id));
  await client.deprecate(ORDERS, 1, { reason: 'It has no carrier, which dispatch needs.' });

  const addition = await propose({
    subject: money[0],
    schema: extended(MONEY, '// Digits after the point.', 'int32 scale = 3;'),
    description: 'Some currencies have three decimal places.',
  });
  const deliberate = await propose({
    ...orders,
    schema: shipped.replace('int32 quantity = 2;', 'double quantity = 2;\n  string unit = 3;'),
    breakingReason: 'Groceries are sold by weight. Invoices and shipments already read both forms.',
  });
  return { addition, deliberate };
}
