import java.util.Map;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;

/** Arguments: the brokers, a prefix for topics, then the codecs. Each codec's topic gets batches of many blocks. */
public class Produce {
  public static void main(String[] args) {
    for (int at = 2; at < args.length; at++) {
      Map<String, Object> settings = Map.of(
          "bootstrap.servers", args[0], "compression.type", args[at], "batch.size", 500_000, "linger.ms", 60_000);
      try (var producer = new KafkaProducer<>(settings, new StringSerializer(), new StringSerializer())) {
        for (long id = 0; id < 500; id++) {
          String value = id == 7 ? null : ("row " + id + ";").repeat(300);
          producer.send(new ProducerRecord<>(args[1] + args[at], 0, id * 86_400_000, "k" + id, value));
        }
      }
    }
  }
}
