package io.referralgateway.config.check;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.referralgateway.config.binding.ConfigProblems;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.format.plain.StatusColumn;
import io.referralgateway.partner.JsonLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.SftpLink;
import java.net.URI;
import java.nio.file.Path;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Checks a partner's {@code json} section. */
record JsonLinkCheck(Partner partner, JsonLink link, Settings gateway, ConfigProblems problems) {
  /** The shortest key that Standard Webhooks allows. */
  private static final int SHORTEST_KEY = 24;

  void run() {
    require(
        link.sendTo() == null || SettingsCheck.isWebAddressWithQuery(link.sendTo().reveal()),
        "send-to",
        "must be an http or https URL without a password");
    require(
        link.secret() == null ? link.sendTo() == null : hasUsableKey(),
        "secret",
        "must be whsec_ and at least "
            + SHORTEST_KEY
            + " random bytes in base64, such as \"openssl rand -base64 32\" prints");
    require(
        gateway.http().listen() != null || !partner.hasJsonAddress(),
        "send-to",
        "needs gateway.http.listen, where the partner answers and fetches files");
    checkColumns(link.statusColumns(), partner.key("json.status-columns"), problems);
    Optional.ofNullable(link.statusFile()).ifPresent(this::checkStatusFile);
    if (!partner.canCall()
        && link.readFrom() == null
        && gateway.folder() == null
        && !partner.staff().inbox()) {
      problems.warn(
          partner.key("token"),
          "this partner cannot send anything without a token, json.read-from or gateway.folder");
    }
  }

  static void checkColumns(List<String> headings, String key, ConfigProblems problems) {
    headings.forEach(
        heading ->
            problems.require(
                StatusColumn.named(heading).isPresent(),
                key,
                "\"%s\" is none of %s"
                    .formatted(
                        heading,
                        Stream.of(StatusColumn.values())
                            .map(StatusColumn::heading)
                            .collect(joining(", ")))));
  }

  private boolean hasUsableKey() {
    try {
      return requireNonNull(link.secret()).reveal().startsWith(JsonLink.SECRET_PREFIX)
          && link.signingKey().length >= SHORTEST_KEY;
    } catch (IllegalArgumentException notBase64) {
      return false;
    }
  }

  private void checkStatusFile(JsonLink.StatusFile file) {
    URI folder = file.sendTo();
    require(
        folder != null
            && (SftpLink.isAddress(folder)
                || ("file".equals(folder.getScheme())
                    && SettingsCheck.isFolderName(folder.getSchemeSpecificPart()))),
        "status-file.send-to",
        "must be sftp://user@host/folder or file:<folder>");
    require(
        folder == null
            || gateway.folder() == null
            || !absolute(folder.getSchemeSpecificPart())
                .equals(absolute(gateway.folder().path()).resolve(partner.id())),
        "status-file.send-to",
        "is the partner's subfolder of gateway.folder.path, so the gateway would read its own"
            + " files");
    require(
        isSchedule(file),
        "status-file.schedule",
        "must be a line of cron, such as \"0 6 * * MON\" for Mondays at 6:00");
    require(!file.closedWithin().isNegative(), "status-file.closed-within", "must not be negative");
  }

  private static Path absolute(String folder) {
    return Path.of(folder).toAbsolutePath().normalize();
  }

  private static boolean isSchedule(JsonLink.StatusFile file) {
    try {
      return file.times().next(ZonedDateTime.now(ZoneOffset.UTC)) != null;
    } catch (IllegalArgumentException unreadable) {
      return false;
    }
  }

  private void require(boolean condition, String setting, String fault) {
    problems.require(condition, partner.key("json." + setting), fault);
  }
}
