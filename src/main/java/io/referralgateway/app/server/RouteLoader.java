package io.referralgateway.app.server;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.channel.hl7v2.V2Startup;
import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.partner.Partner;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Properties;
import java.util.stream.Stream;
import org.apache.activemq.artemis.jms.client.ActiveMQConnectionFactory;
import org.apache.camel.CamelContext;
import org.apache.camel.FailedToCreateRouteException;
import org.apache.camel.FailedToStartRouteException;
import org.apache.camel.component.jms.JmsComponent;
import org.apache.camel.impl.DefaultCamelContext;
import org.apache.camel.model.EndpointRequiredDefinition;
import org.apache.camel.model.ProcessorDefinitionHelper;
import org.apache.camel.model.RouteDefinition;
import org.apache.camel.support.PluginHelper;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
import org.springframework.core.io.support.ResourcePatternResolver;

/** Finds the gateway's routes, and checks a site's own against them. */
public final class RouteLoader {

  private RouteLoader() {}

  /**
   * Reads every route, and builds the site's as a start would, without starting any. Gives the
   * number of routes and route templates.
   */
  public static int check(Setup setup) {
    List<RouteFile> files = RouteFile.all(setup.settings(), requireNonNull(setup.files()).main());
    int count = read(files, setup.directory().configured());
    build(files, setup.settings());
    return count;
  }

  /** Finds what is wrong in the files' text. Gives the number of routes and route templates. */
  @CanIgnoreReturnValue
  static int read(List<RouteFile> files, List<Partner> partners) {
    DefaultCamelContext camel = new DefaultCamelContext();
    ownRoutes(new PathMatchingResourcePatternResolver()).forEach(location -> load(camel, location));
    List<String> starts = new ArrayList<>();
    for (RouteFile file : files) {
      int before = camel.getRouteDefinitions().size();
      file.loadInto(camel);
      List<RouteDefinition> added = file.routesIn(camel);
      if (added.isEmpty() || camel.getRouteDefinitions().size() != before + added.size()) {
        throw new ConfigurationException(
            file.path() + ": there is no route here, or its id is that of another");
      }
      added.forEach(route -> requireComponents(route, file.path()));
      added.forEach(route -> starts.add(route.getEndpointUrl()));
    }
    requireDeliveryRoutes(partners, starts.stream());
    return camel.getRouteDefinitions().size() + camel.getRouteTemplateDefinitions().size();
  }

  /** Makes each endpoint, expression and data format, in a context that is never started. */
  private static void build(List<RouteFile> files, Settings settings) {
    if (files.isEmpty()) {
      return;
    }
    DefaultCamelContext camel = new DefaultCamelContext();
    Properties values = new Properties();
    files.forEach(file -> values.putAll(file.values()));
    camel.getPropertiesComponent().setOverrideProperties(values);
    Stream.of("jms", V2Startup.SITE_JMS)
        .filter(scheme -> scheme.equals("jms") || settings.jms() != null)
        .forEach(
            scheme ->
                camel.addComponent(
                    scheme, JmsComponent.jmsComponent(new ActiveMQConnectionFactory())));
    files.forEach(file -> file.loadInto(camel));
    try {
      camel.init();
    } catch (RuntimeException failure) {
      String said =
          Throwables.getCausalChain(failure).stream()
              .map(
                  cause ->
                      cause instanceof FailedToCreateRouteException notCreated
                          ? notCreated.getRouteId()
                          : cause instanceof FailedToStartRouteException notStarted
                              ? notStarted.getRouteId()
                              : null)
              .filter(Objects::nonNull)
              .findFirst()
              .orElse("");
      throw files.stream()
          .filter(
              file ->
                  file.routesIn(camel).stream().anyMatch(route -> said.equals(route.getRouteId())))
          .findFirst()
          .map(file -> file.fault(failure))
          .orElseGet(
              () ->
                  new ConfigurationException(
                      "gateway.routes-dir: " + Throwables.getRootCause(failure).getMessage()));
    } finally {
      camel.stop();
    }
  }

  /** {@code starts} are the addresses that the routes start from. */
  private static void requireDeliveryRoutes(List<Partner> partners, Stream<String> starts) {
    List<String> plain =
        starts.map(start -> start.replace("//", "").replaceFirst("\\?.*", "")).toList();
    for (Partner partner : partners) {
      String via = partner.settings().deliverVia();
      if (via != null && !plain.contains("direct:" + via)) {
        throw new ConfigurationException(
            partner.key("deliver-via")
                + ": no route in gateway.routes-dir starts from direct:"
                + via);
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

  private static void load(CamelContext camel, String location) {
    try {
      PluginHelper.getRoutesLoader(camel)
          .loadRoutes(PluginHelper.getResourceLoader(camel).resolveResource(location));
    } catch (Exception e) {
      throw new ConfigurationException(location + ": " + Throwables.getRootCause(e).getMessage());
    }
  }
}
