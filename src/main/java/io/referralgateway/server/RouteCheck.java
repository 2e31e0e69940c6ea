package io.referralgateway.server;

import io.referralgateway.config.ConfigurationFault;
import java.util.List;
import org.apache.camel.impl.DefaultCamelContext;
import org.apache.camel.support.PluginHelper;

/** Loads the routes as the gateway would, without starting any. */
public final class RouteCheck {
  private static final List<String> FILES =
      List.of("routes/intake.yaml", "routes/queue.yaml", "routes/delivery.yaml");

  private RouteCheck() {}

  /** Gives the number of routes and route templates. */
  public static int check() {
    DefaultCamelContext camel = new DefaultCamelContext();
    for (String file : FILES) {
      try {
        PluginHelper.getRoutesLoader(camel)
            .loadRoutes(PluginHelper.getResourceLoader(camel).resolveResource("classpath:" + file));
      } catch (Exception e) {
        throw new ConfigurationFault(file + ": " + e.getMessage());
      }
    }
    return camel.getRouteDefinitions().size() + camel.getRouteTemplateDefinitions().size();
  }
}
