package io.referralgateway.channel;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import io.referralgateway.partner.Partner;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.camel.CamelContext;
import org.apache.camel.builder.TemplatedRouteBuilder;
import org.springframework.stereotype.Component;

/**
 * Starts routes from the templates in routes/, and removes those of a partner's former settings.
 */
@Component
public final class RouteTemplates {
  private final CamelContext camel;

  /** By route key, what has been started and bound for a partner. */
  private final ListMultimap<String, String> routes = ArrayListMultimap.create();

  private final ListMultimap<String, String> beans = ArrayListMultimap.create();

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

  /**
   * Starts one partner's route. The template gets the partner's route key as the parameter {@code
   * partner}.
   */
  public synchronized void startFor(
      Partner partner, String template, Map<String, Object> parameters) {
    Map<String, Object> all = new HashMap<>(parameters);
    all.put("partner", partner.routeKey());
    routes.put(partner.routeKey(), template + "." + partner.routeKey());
    start(template, template + "." + partner.routeKey(), all);
  }

  /** Lets a template refer to an object as {@code #name}. */
  public void bind(String name, Object bean) {
    camel.getRegistry().bind(name, bean);
  }

  /** Lets a partner's template refer to an object as {@code #name.{{partner}}}. */
  public synchronized void bindFor(Partner partner, String name, Object bean) {
    beans.put(partner.routeKey(), name + "." + partner.routeKey());
    bind(name + "." + partner.routeKey(), bean);
  }

  /**
   * Removes what was set up from these settings of a partner. False while any of it is still at
   * work.
   */
  public synchronized boolean removeIfIdle(Partner partner) throws Exception {
    if (routes.get(partner.routeKey()).stream()
        .anyMatch(id -> camel.getInflightRepository().size(id) > 0)) {
      return false;
    }
    for (String id : routes.removeAll(partner.routeKey())) {
      camel.getRouteController().stopRoute(id, 1, TimeUnit.SECONDS);
      camel.removeRoute(id);
    }
    beans.removeAll(partner.routeKey()).forEach(camel.getRegistry()::unbind);
    return true;
  }
}
