package io.referralgateway.app.server;

import com.google.common.base.Throwables;
import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.camel.CamelContext;
import org.apache.camel.model.ModelCamelContext;
import org.apache.camel.model.RouteDefinition;
import org.apache.camel.support.PluginHelper;
import org.apache.camel.support.ResourceHelper;
import org.springframework.core.env.Environment;
import org.springframework.util.PlaceholderResolutionException;

/**
 * One of a site's route files, as it was read.
 *
 * @param values those of the configuration's keys that its placeholders name
 */
record RouteFile(Path path, String text, Map<String, Object> values) {
  private static final Pattern PLACEHOLDER = Pattern.compile("\\{\\{[?!]?([\\w.\\[\\]-]+)");

  /**
   * Those in the routes folder of {@code settings}, with the values that the file of the
   * configuration has now.
   */
  static List<RouteFile> all(Settings settings, Path config) {
    List<Path> paths = paths(settings);
    if (paths.isEmpty()) {
      return List.of();
    }
    Environment environment = Setup.environmentOf(config);
    return paths.stream().map(path -> read(path, environment)).toList();
  }

  static List<Path> paths(Settings settings) {
    if (settings.routesDir() == null) {
      return List.of();
    }
    try (Stream<Path> files = Files.list(Path.of(settings.routesDir()))) {
      return files
          .filter(file -> file.getFileName().toString().matches("[^.].*\\.ya?ml"))
          .sorted()
          .toList();
    } catch (IOException e) {
      throw new ConfigurationException(
          "gateway.routes-dir: the folder " + settings.routesDir() + " cannot be read");
    }
  }

  private static RouteFile read(Path path, Environment environment) {
    if (path.toString().endsWith(".yml")) {
      throw new ConfigurationException(
          path + ": Camel reads a route file only if its name ends in .yaml");
    }
    try {
      String text = Files.readString(path);
      Map<String, Object> values = new HashMap<>();
      addValues(text, environment, values);
      return new RouteFile(path, text, values);
    } catch (IOException e) {
      throw new ConfigurationException(path + ": the file cannot be read, or is not UTF-8");
    } catch (PlaceholderResolutionException e) {
      throw new ConfigurationException(
          path + ": a key that it reads names a variable that is not set");
    }
  }

  /** A value may have placeholders of its own. */
  private static void addValues(String text, Environment environment, Map<String, Object> values) {
    for (MatchResult found : PLACEHOLDER.matcher(text).results().toList()) {
      String value = environment.getProperty(found.group(1));
      if (value != null && values.put(found.group(1), value) == null) {
        addValues(value, environment, values);
      }
    }
  }

  /** A context that runs also starts its routes. */
  void loadInto(CamelContext camel) {
    try {
      PluginHelper.getRoutesLoader(camel).loadRoutes(ResourceHelper.fromString(location(), text));
    } catch (Exception e) {
      throw fault(e);
    }
  }

  List<RouteDefinition> routesIn(ModelCamelContext camel) {
    return camel.getRouteDefinitions().stream()
        .filter(
            route ->
                route.getResource() != null && location().equals(route.getResource().getLocation()))
        .toList();
  }

  ConfigurationException fault(Exception cause) {
    return new ConfigurationException(path + ": " + Throwables.getRootCause(cause).getMessage());
  }

  private String location() {
    return "file:" + path;
  }
}
