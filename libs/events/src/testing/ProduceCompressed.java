import java.util.Map;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;

/** Arguments: broker, topic, value. Sends a batch of three records in each of Kafka's codecs. */
public class ProduceCompressed {
  public static void main(String[] args) {
    for (String codec : new String[] {"snappy", "lz4", "zstd", "gzip"}) {
      Map<String, Object> config =
          Map.of("bootstrap.servers", args[0], "compression.type", codec, "linger.ms", 10000);
      var text = new StringSerializer();
      try (var producer = new KafkaProducer<>(config, text, text)) {
        for (int i = 0; i < 3; i++) producer.send(new ProducerRecord<>(args[1], "orders", args[2]));
      }
    }
  }
}
