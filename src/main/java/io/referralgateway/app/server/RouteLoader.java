package io.referralgateway.app.server;

import com.google.common.base.Throwables;
import io.referralgateway.channel.hl7v2.V2Startup;
import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.Partner;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.camel.CamelContext;
import org.apache.camel.impl.DefaultCamelContext;
import org.apache.camel.model.EndpointRequiredDefinition;
import org.apache.camel.model.ProcessorDefinitionHelper;
import org.apache.camel.model.RouteDefinition;
import org.apache.camel.support.PluginHelper;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
import org.springframework.core.io.support.ResourcePatternResolver;

/** Loads the gateway's routes and the site's own. */
public final class RouteLoader {

  private RouteLoader() {}

  /** Loads every route without starting any. Gives the number of routes and route templates. */
  public static int check(Setup setup) {
    DefaultCamelContext camel = new DefaultCamelContext();
    ownRoutes(new PathMatchingResourcePatternResolver())
        .forEach(location -> load(camel, location, location));
    List<String> starts = new ArrayList<>();
    for (Path file : siteFiles(setup)) {
      int before = camel.getRouteDefinitions().size();

      requireUtf8(file);
      load(camel, "file:" + file, file.toString());
      List<RouteDefinition> added =
          camel.getRouteDefinitions().subList(before, camel.getRouteDefinitions().size());
      if (added.isEmpty()) {
        throw new ConfigurationException(
            file + ": there is no route here, or its id is that of another");
      }
      added.forEach(route -> requireComponents(route, file));
      added.forEach(route -> starts.add(route.getEndpointUrl()));
    }
    requireDeliveryRoutes(setup.directory().all(), starts.stream(), "");
    return camel.getRouteDefinitions().size() + camel.getRouteTemplateDefinitions().size();
  }

  /** {@code starts} are the addresses that the routes start from. */
  static void requireDeliveryRoutes(List<Partner> partners, Stream<String> starts, String advice) {
    List<String> plain =
        starts.map(start -> start.replace("//", "").replaceFirst("\\?.*", "")).toList();
    for (Partner partner : partners) {
      String via = partner.settings().deliverVia();
      if (via != null && !plain.contains("direct:" + via)) {
        throw new ConfigurationException(
            partner.key("deliver-via")
                + ": no route in gateway.routes-dir starts from direct:"
                + via
                + advice);
      }
    }
  }

  /**
   * The files in routes/. Given a pattern, Camel would search every library for them. A resolver
   * lists the jar once, and so is worth sharing.
   */
  static List<String> ownRoutes(ResourcePatternResolver resolver) {
    try {
      return Stream.of(resolver.getResources("classpath:routes/*.yaml"))
          .map(file -> "classpath:routes/" + file.getFilename())
          .sorted()
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static void startSiteRoutes(CamelContext camel, Setup setup) {
    siteFiles(setup).forEach(file -> load(camel, "file:" + file, file.toString()));
  }

  private static void requireUtf8(Path file) {
    try {
      Files.readString(file);
    } catch (IOException e) {
      throw new ConfigurationException(file + ": the file cannot be read, or is not UTF-8");
    }
  }

  private static void requireComponents(RouteDefinition route, Path file) {
    Stream<String> targets =
        ProcessorDefinitionHelper.filterTypeInOutputs(
                route.getOutputs(), EndpointRequiredDefinition.class)
            .stream()
            .map(EndpointRequiredDefinition::getEndpointUri);
    Stream.concat(Stream.of(route.getEndpointUrl()), targets)
        .map(uri -> uri.replaceFirst("[:?].*", ""))
        .filter(scheme -> scheme.matches("[\\w-]+") && !scheme.equals(V2Startup.SITE_JMS))
        .filter(
            scheme ->
                RouteLoader.class.getResource(
                        "/META-INF/services/org/apache/camel/component/" + scheme)
                    == null)
        .findFirst()
        .ifPresent(
            scheme -> {
              throw new ConfigurationException(
                  file
                      + ": the component \""
                      + scheme
                      + "\" is not in the gateway; docs/routes.md lists those that are");
            });
  }

  private static List<Path> siteFiles(Setup setup) {
    if (setup.settings().routesDir() == null) {
      return List.of();
    }
    try (Stream<Path> files = Files.list(Path.of(setup.settings().routesDir()))) {
      return files
          .filter(file -> file.getFileName().toString().matches("[^.].*\\.yaml|[^.].*\\.yml"))
          .sorted()
          .toList();
    } catch (IOException e) {
      throw new ConfigurationException(
          "gateway.routes-dir: the folder " + setup.settings().routesDir() + " cannot be read");
    }
  }

  private static void load(CamelContext camel, String location, String name) {
    if (location.endsWith(".yml")) {
      throw new ConfigurationException(
          name + ": Camel reads a route file only if its name ends in .yaml");
    }
    try {
      PluginHelper.getRoutesLoader(camel)
          .loadRoutes(PluginHelper.getResourceLoader(camel).resolveResource(location));
    } catch (Exception e) {
      throw new ConfigurationException(name + ": " + Throwables.getRootCause(e).getMessage());
    }
  }
}
