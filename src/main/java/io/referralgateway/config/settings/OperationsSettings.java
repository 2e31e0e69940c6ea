package io.referralgateway.config.settings;

import io.referralgateway.partner.Secret;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;
import org.springframework.util.unit.DataSize;

/** The settings of the work that runs by the clock. docs/operations.md describes each key. */
public final class OperationsSettings {
  private OperationsSettings() {}

  /** {@code gateway.alerts}. */
  public record Alerts(
      @DefaultValue List<String> to,
      @Nullable Secret webhook,
      @Nullable Secret webhookToken,
      boolean webhookTextOnly,
      @DefaultValue("1000") int backlog,
      @DefaultValue("15m") @DurationUnit(ChronoUnit.SECONDS) Duration backlogAge,
      @DefaultValue("30d") @DurationUnit(ChronoUnit.DAYS) Duration certificates,
      @DefaultValue("1d") @DurationUnit(ChronoUnit.SECONDS) Duration repeat,
      @DefaultValue("1GB") DataSize diskFree) {}

  /** {@code gateway.retention}. What has no period is kept for ever, and a bare number is days. */
  public record Retention(
      @DurationUnit(ChronoUnit.DAYS) @Nullable Duration closedReferrals,
      @DurationUnit(ChronoUnit.DAYS) @Nullable Duration otherMessages,
      @DurationUnit(ChronoUnit.DAYS) @Nullable Duration audit,
      @DurationUnit(ChronoUnit.DAYS) @Nullable Duration disclosures) {}
}
