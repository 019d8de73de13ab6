# A file's subject is its path, except for these. Kafka clients look for `<topic>-value`.
subjects:
  acme/orders/v1/order_placed.proto: orders-value
  acme/shipping/v1/shipment_updated.proto: shipments-value
