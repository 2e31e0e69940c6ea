package io.referralgateway.config.settings;

import io.referralgateway.partner.Secret;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The servers that take the place of the embedded database and broker. docs/nodes.md describes each
 * key.
 */
public final class StorageSettings {
  private StorageSettings() {}

  /** {@code gateway.database}. */
  public record Server(
      @DefaultValue("") String url,
      @Nullable String username,
      @Nullable Secret password,
      @DefaultValue("16") int connections) {}

  /** {@code gateway.broker}. */
  public record Broker(
      @DefaultValue("") String url, @Nullable String username, @Nullable Secret password) {}
}
