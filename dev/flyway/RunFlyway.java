import java.util.HashMap;
import java.util.Map;
import org.flywaydb.core.Flyway;

/**
 * Runs Flyway as an application that contains it would. Flyway's own command line would bring the
 * drivers of every database with it.
 *
 * <p>usage: flyway [SETTING=VALUE...] migrate|baseline|repair
 */
public final class RunFlyway {
  public static void main(String[] arguments) {
    Map<String, String> settings = new HashMap<>();
    for (int i = 0; i < arguments.length - 1; i++) {
      String[] setting = arguments[i].split("=", 2);
      settings.put("flyway." + setting[0], setting[1]);
    }
    Flyway flyway = Flyway.configure().configuration(settings).load();
    String command = arguments[arguments.length - 1];
    switch (command) {
      case "migrate" -> System.out.println("Applied " + flyway.migrate().migrationsExecuted);
      case "baseline" -> flyway.baseline();
      case "repair" -> flyway.repair();
      default -> throw new IllegalArgumentException("Unknown command " + command);
    }
  }
}
