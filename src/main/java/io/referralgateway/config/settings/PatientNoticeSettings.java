package io.referralgateway.config.settings;

import io.referralgateway.partner.Secret;
import java.net.URI;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;

/** {@code gateway.patient-notices}. docs/patient-notices.md describes each key. */
public record PatientNoticeSettings(
    boolean email,
    @Nullable TextProvider text,
    @DefaultValue("14d") @DurationUnit(ChronoUnit.DAYS) Duration linkLasts,
    @DefaultValue("7d") @DurationUnit(ChronoUnit.DAYS) Duration askAfter) {

  public boolean areOn() {
    return email || text != null;
  }

  /** The HTTP service that sends text messages, and posts the replies to them. */
  public record TextProvider(
      @Nullable URI url,
      @Nullable String username,
      @Nullable Secret password,
      @Nullable Secret token,
      @DefaultValue("") String body,
      @Nullable Secret replySecret,
      @DefaultValue("From") String replyFrom,
      @DefaultValue("Body") String replyText) {

    public static final String TO = "{to}";
    public static final String TEXT = "{text}";

    /** Any other body is a form. */
    public boolean isJson() {
      return body.stripLeading().matches("(?s)[{\\[].*");
    }
  }
}
