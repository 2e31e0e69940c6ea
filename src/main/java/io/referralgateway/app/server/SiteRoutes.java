package io.referralgateway.app.server;

import static java.util.Objects.requireNonNull;

import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.Partner;
import io.referralgateway.text.FileStamps;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.camel.CamelContext;
import org.apache.camel.model.ModelCamelContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.stereotype.Component;

/** Runs a site's own routes, and replaces those whose file or whose values have changed. */
@Component
final class SiteRoutes {

  private final CamelContext camel;
  private final Setup setup;

  /**
   * Camel reads placeholders from Spring, which knows the configuration only as it was at the
   * start.
   */
  private final Map<String, Object> values = new ConcurrentHashMap<>();

  private List<RouteFile> running = List.of();

  /** Trying the same files again would stop the good routes each time. */
  private List<RouteFile> failed = List.of();

  private String failure = "";

  SiteRoutes(CamelContext camel, Setup setup, ConfigurableEnvironment environment) {
    this.camel = camel;
    this.setup = setup;
    environment.getPropertySources().addFirst(new MapPropertySource("site routes", values));
  }

  synchronized void start() {
    replace(files());
  }

  /** See {@link FileStamps}. */
  String stamp() {
    try {
      return FileStamps.of(RouteFile.paths(setup.settings()).stream());
    } catch (ConfigurationException unreadable) {
      return "unreadable";
    }
  }

  /**
   * Puts the files in force as they are now, for these partners. If one has a fault, all stay as
   * they were.
   */
  synchronized void takeUp(List<Partner> partners) {
    List<RouteFile> edited = files();
    if (edited.isEmpty()
        && running.isEmpty()
        && partners.stream().allMatch(partner -> partner.settings().deliverVia() == null)) {
      return;
    }
    RouteLoader.read(edited, partners);
    if (edited.equals(running)) {
      return;
    }
    if (edited.equals(failed) && !failure.isEmpty()) {
      throw new ConfigurationException(failure);
    }
    List<RouteFile> before = running;
    try {
      replace(edited);
      failure = "";

    } catch (ConfigurationException fault) {
      failed = edited;
      failure = String.valueOf(fault.getMessage());
      replace(before);
      throw fault;
    }
  }

  private List<RouteFile> files() {
    return RouteFile.all(setup.settings(), requireNonNull(setup.files()).main());
  }

  private void replace(List<RouteFile> wanted) {
    List<RouteFile> before = running;
    running = wanted;
    before.stream().filter(file -> !wanted.contains(file)).forEach(this::stop);
    values.clear();
    wanted.forEach(file -> values.putAll(file.values()));
    for (RouteFile file : wanted) {
      if (file.routesIn((ModelCamelContext) camel).isEmpty()) {
        file.loadInto(camel);
      }
    }
  }

  /** What a route has in hand is finished first. */
  private void stop(RouteFile file) {
    ModelCamelContext model = (ModelCamelContext) camel;
    try {
      model.removeRouteDefinitions(file.routesIn(model));
    } catch (Exception e) {
      throw file.fault(e);
    }
  }
}
