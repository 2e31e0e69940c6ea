package io.referralgateway.config;

import java.util.List;

/** The configuration cannot be used. Each line names a file and a key, and holds no secret. */
public final class ConfigurationException extends RuntimeException {
  public ConfigurationException(List<String> faults) {
    super(String.join(System.lineSeparator(), faults), null, false, false);
  }

  public ConfigurationException(String fault) {
    this(List.of(fault));
  }
}
