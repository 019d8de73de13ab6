import static java.nio.charset.StandardCharsets.UTF_8;

import com.squareup.wire.schema.Location;
import com.squareup.wire.schema.internal.parser.MessageElement;
import com.squareup.wire.schema.internal.parser.ProtoParser;
import com.squareup.wire.schema.internal.parser.TypeElement;
import java.util.Base64;
import java.util.List;

/**
 * Parses each argument, a .proto text in base64, and prints a line for it: `error` and the cause,
 * or the messages as `0.1=Order.Line`.
 */
public class Parse {
  public static void main(String[] arguments) {
    for (String argument : arguments) {
      String text = new String(Base64.getDecoder().decode(argument), UTF_8);
      try {
        System.out.println(list(ProtoParser.Companion.parse(Location.get(""), text).getTypes(), "", ""));
      } catch (RuntimeException error) {
        System.out.println("error " + error.getMessage().replace('\n', ' '));
      }
    }
  }

  static String list(List<TypeElement> types, String path, String scope) {
    StringBuilder line = new StringBuilder();
    int index = 0;
    for (TypeElement type : types) {
      if (!(type instanceof MessageElement)) continue;
      String here = path + index++;
      String name = scope + type.getName();
      line.append(here + "=" + name + " ").append(list(type.getNestedTypes(), here + ".", name + "."));
    }
    return line.toString();
  }
}
