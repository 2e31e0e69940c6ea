package io.referralgateway.config.settings;

import io.referralgateway.partner.Secret;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** Where the data is kept, and how. docs/nodes.md and docs/encryption.md describe each key. */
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

  /** {@code gateway.encryption}. */
  public record Encryption(@Nullable String keyset) {}
}
