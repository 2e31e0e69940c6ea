package io.referralgateway.app.server;

import com.google.common.base.Throwables;
import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.store.database.Database;
import java.net.BindException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.web.server.PortInUseException;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.env.MapPropertySource;

/** The Spring Boot application. The layers below the store have no beans, and are not searched. */
@SpringBootApplication(
    scanBasePackages = {
      "io.referralgateway.app.server",
      "io.referralgateway.web",
      "io.referralgateway.operations",
      "io.referralgateway.channel",
      "io.referralgateway.security",
      "io.referralgateway.flow",
      "io.referralgateway.store"
    },
    proxyBeanMethods = false)
public final class GatewayServer {
  /** The settings of the libraries. A site's file is loaded after this one, and so overrides it. */
  public static final String DEFAULTS = "classpath:/server.properties";

  private GatewayServer() {}

  /** Returns once the gateway is ready. Closing the context stops it. */
  public static ConfigurableApplicationContext start(Path file, Setup setup) {
    if (setup.settings().routesDir() != null) {
      RouteLoader.read(RouteFile.all(setup.settings(), file), setup.directory().all());
    }

    SpringApplication application = new SpringApplication(GatewayServer.class);
    application.setWebApplicationType(
        setup.settings().http().listen() == null
            ? WebApplicationType.NONE
            : WebApplicationType.SERVLET);
    try {
      Database.requireKey(setup.settings());
    } catch (ConfigurationException fault) {
      throw explained(fault, file, setup.settings());
    }
    DataFolder folder = DataFolder.claim(setup.settings().dataFolder());
    application.addInitializers(
        (GenericApplicationContext context) -> {
          // Logging is set up by now. The validators load while Spring starts. Startup waits for
          // them, and reports a failure.
          var unused = setup.validators().warmUp(setup.directory());
          provide(context, setup, folder);
        });
    try {
      return application.run("--spring.config.location=" + DEFAULTS + "," + Setup.locationOf(file));
    } catch (RuntimeException failure) {
      folder.close();
      throw explained(failure, file, setup.settings());
    }
  }

  /**
   * Registers what was built before Spring started: the configuration, the data folder and the list
   * of route files.
   */
  public static void provide(GenericApplicationContext context, Setup setup, DataFolder folder) {
    Optional.ofNullable(setup.settings().broker())
        .map(broker -> new MapPropertySource("broker", BrokerConfiguration.properties(broker)))
        .ifPresent(context.getEnvironment().getPropertySources()::addFirst);
    context
        .getEnvironment()
        .getPropertySources()
        .addLast(
            new MapPropertySource(
                "routes",
                Map.of(
                    "camel.main.routes-include-pattern",
                    String.join(",", RouteLoader.ownRoutes(context)))));
    context.registerBean(Setup.class, () -> setup);
    context.registerBean(GuideValidators.class, setup::validators);
    context.registerBean(DataFolder.class, () -> folder);
  }

  private static RuntimeException explained(
      RuntimeException failure, Path file, Settings settings) {
    List<Throwable> causes = Throwables.getCausalChain(failure);
    Optional<Throwable> known =
        causes.stream().filter(ConfigurationException.class::isInstance).findFirst();
    if (known.isPresent()) {
      return new ConfigurationException(file + ": " + known.get().getMessage());
    }
    if (causes.stream()
        .anyMatch(cause -> cause instanceof PortInUseException || cause instanceof BindException)) {
      return new ConfigurationException(
          "%s: gateway.http.listen: %s is in use or is not an address of this machine"
              .formatted(file, settings.http().listen()));
    }
    return failure;
  }
}
