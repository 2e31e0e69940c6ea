package io.referralgateway.channel;

import java.util.Map;
import org.apache.camel.CamelContext;
import org.apache.camel.builder.TemplatedRouteBuilder;
import org.springframework.stereotype.Component;

/** Starts the routes that depend on the configuration, from the templates in routes/. */
@Component
public final class RouteTemplates {
  private final CamelContext camel;

  RouteTemplates(CamelContext camel) {
    this.camel = camel;
  }

  /** Starts a template's only route, which gets the template's id. */
  public void start(String template, Map<String, Object> parameters) {
    start(template, template, parameters);
  }

  public void start(String template, String routeId, Map<String, Object> parameters) {
    TemplatedRouteBuilder.builder(camel, template).routeId(routeId).parameters(parameters).add();
  }

  /** Lets a template refer to an object as {@code #name}. */
  public void bind(String name, Object bean) {
    camel.getRegistry().bind(name, bean);
  }
}
