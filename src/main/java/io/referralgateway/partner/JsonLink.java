package io.referralgateway.partner;

import static java.util.Objects.requireNonNull;

import java.net.URI;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import org.apache.commons.lang3.StringUtils;
import org.apache.commons.lang3.Strings;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;
import org.springframework.scheduling.support.CronExpression;

/**
 * How a partner speaks plain JSON. docs/json.md describes each key.
 *
 * @param sendTo its webhook, whose query may have a secret
 * @param readFrom its SFTP folder
 */
public record JsonLink(
    @Nullable Secret sendTo,
    @Nullable Secret secret,
    @Nullable URI readFrom,
    @DefaultValue List<String> statusColumns,
    @Nullable StatusFile statusFile) {
  public static final String SECRET_PREFIX = "whsec_";

  /** Where and when the partner gets its status file. */
  public record StatusFile(
      @Nullable URI sendTo,
      @DefaultValue("0 6 * * *") String schedule,
      @DefaultValue("90d") @DurationUnit(ChronoUnit.DAYS) Duration closedWithin) {
    /** Spring's expressions start with the seconds, which cron's do not have. */
    public CronExpression times() {
      return CronExpression.parse(
          StringUtils.split(schedule).length == 5 ? "0 " + schedule : schedule);
    }
  }

  /** The webhook's address without its query, for whatever is shown or logged. */
  public Optional<URI> address() {
    return Optional.ofNullable(sendTo)
        .map(url -> URI.create(StringUtils.substringBefore(url.reveal(), '?')));
  }

  /** Throws {@link IllegalArgumentException} if the secret is not in base64. */
  public byte[] signingKey() {
    return Base64.getDecoder()
        .decode(Strings.CS.removeStart(requireNonNull(secret).reveal(), SECRET_PREFIX));
  }
}
