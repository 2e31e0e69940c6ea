package io.referralgateway.config.settings;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.format.direct.payload.PayloadLimits;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.partner.Secret;
import io.referralgateway.text.Spool;
import io.referralgateway.text.Spreadsheet;
import io.referralgateway.text.StructureLimits;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;
import org.springframework.util.unit.DataSize;

/** Everything under {@code gateway}. docs/configuration.md describes each key. */
public record Settings(
    @DefaultValue("./data") String dataDir,
    StorageSettings.@Nullable Server database,
    StorageSettings.@Nullable Broker broker,
    @DefaultValue StorageSettings.Encryption encryption,
    @Nullable String mappingsDir,
    @Nullable String routesDir,
    @DefaultValue Limits limits,
    @Nullable Folder folder,
    @Nullable Jms jms,
    @DefaultValue("32MB") DataSize maxMessageSize,
    @DefaultValue Http http,
    @DefaultValue Mllp mllp,
    @DefaultValue DeliverySettings delivery,
    @Nullable Mail mail,
    @Nullable ProxySettings proxy,
    @DefaultValue DirectSettings direct,
    @DefaultValue AccessSettings access,
    @DefaultValue OperationsSettings.Alerts alerts,
    @DefaultValue OperationsSettings.Retention retention,
    @DefaultValue PatientNoticeSettings patientNotices,
    @Nullable String messagesDir,
    @Nullable ZoneId timeZone,
    @DefaultValue("42 CFR part 2 prohibits unauthorized use or disclosure of these records.")
        String part2Notice,
    @DefaultValue List<String> statusColumns,
    @DefaultValue List<PublishedGuide> guides,
    @DefaultValue Map<String, PartnerSettings> partners) {

  public static final String UPLOADS = "uploads";

  public record Http(
      @Nullable ListenAddress listen,
      @Nullable URI baseUrl,
      @Nullable String sslBundle,
      boolean requireClientCertificate) {}

  public record Mllp(
      @Nullable ListenAddress listen,
      @Nullable String sslBundle,
      boolean requireClientCertificate,
      boolean trustMsh4FromAnyone) {}

  /** Bounds on input, besides its size. */
  public record Limits(
      @DefaultValue("64") int nesting,
      @DefaultValue("2000") int entries,
      @DefaultValue("600000") int parts,
      @DefaultValue("32MB") DataSize unpackedSize,
      @DefaultValue("1000") int batchLength,
      @DefaultValue("20000") int rows,
      @DefaultValue("200") int connections,
      @DefaultValue("1") int largeMessages,
      @DefaultValue("60s") @DurationUnit(ChronoUnit.SECONDS) Duration stalledFrame,
      @DefaultValue("1000") int unknownMessages,
      @DefaultValue("100MB") DataSize unknownSize) {
    public long unpackedBytes() {
      return unpackedSize.toBytes();
    }

    public PayloadLimits payload() {
      return new PayloadLimits(structure(), unpackedBytes());
    }

    public Spreadsheet.Limits spreadsheet() {
      return new Spreadsheet.Limits(rows, unpackedBytes());
    }

    public StructureLimits structure() {
      return new StructureLimits(nesting, entries, parts);
    }
  }

  /** The watched folder. */
  public record Folder(
      @DefaultValue("") String path,
      @DefaultValue("5s") @DurationUnit(ChronoUnit.SECONDS) Duration settle) {}

  /** A site's own Artemis broker. */
  public record Jms(
      @DefaultValue("") String url,
      @Nullable String username,
      @Nullable Secret password,
      @Nullable String queue,
      @Nullable String answerQueue) {}

  /** The SMTP server for notification e-mails. */
  public record Mail(
      @DefaultValue("") String host,
      @DefaultValue("587") int port,
      @DefaultValue("true") boolean starttls,
      @Nullable String username,
      @Nullable Secret password,
      @DefaultValue("") String from,
      @Nullable Boolean implicitTls,
      @DefaultValue List<String> tlsAnchors,
      @DefaultValue("5s") @DurationUnit(ChronoUnit.SECONDS) Duration gather,
      PartnerSettings.@Nullable OAuth oauth) {
    public boolean gathers() {
      return gather.compareTo(Duration.ZERO) > 0;
    }

    /** Whether the connection begins with TLS, as RFC 8314 has it for port 465. */
    public boolean beginsWithTls() {
      return requireNonNullElse(implicitTls, starttls && port == 465);
    }
  }

  /** The published packages that replace a guide's built-in definitions. */
  public record PublishedGuide(@DefaultValue("") String id, @DefaultValue List<String> packages) {}

  /** How hard a delivery is tried. A number without a unit means seconds. */
  public record DeliverySettings(
      @DefaultValue("30s") @DurationUnit(ChronoUnit.SECONDS) Duration timeout,
      @DefaultValue("1s") @DurationUnit(ChronoUnit.SECONDS) Duration firstRetry,
      @DefaultValue("1m") @DurationUnit(ChronoUnit.SECONDS) Duration longestRetry,
      @DefaultValue("3d") @DurationUnit(ChronoUnit.SECONDS) Duration holdAfter) {

    /** The wait after so many failed tries. It doubles each time, up to the longest. */
    public Duration waitAfter(int tries) {
      Duration wait = firstRetry.multipliedBy(1L << Math.min(tries - 1, 20));
      return wait.compareTo(longestRetry) < 0 ? wait : longestRetry;
    }
  }

  /** The proxy through which a connection to that address goes, if any. */
  public Optional<ProxySettings> proxyFor(URI address) {
    return Optional.ofNullable(proxy).filter(each -> each.carries(address));
  }

  /** An address as a failure names it, with the proxy that may be the cause. */
  public String wayTo(URI address) {
    return address + proxyFor(address).map(each -> " through the proxy " + each.url()).orElse("");
  }

  public Path dataFolder() {
    return Path.of(dataDir).toAbsolutePath().normalize();
  }

  public Optional<Path> keysetFile() {
    return Optional.ofNullable(encryption.keyset())
        .map(file -> Path.of(file).toAbsolutePath().normalize());
  }

  /** Where large messages and uploads wait while they arrive. Each start empties it. */
  public Path uploadsFolder() {
    return dataFolder().resolve(UPLOADS);
  }

  public Spool newSpool() {
    return new Spool(maxMessageBytes(), uploadsFolder());
  }

  public int maxMessageBytes() {
    return Math.toIntExact(maxMessageSize.toBytes());
  }

  /** The gateway's address as partners see it, without a closing slash. */
  public Optional<String> baseUrl() {
    return Optional.ofNullable(http.baseUrl())
        .map(url -> url.toString().replaceAll("/+$", ""))
        .or(
            () ->
                Optional.ofNullable(http.listen())
                    .map(listen -> (http.sslBundle() == null ? "http://" : "https://") + listen));
  }

  /** The path of the base URL, without a closing slash. It is empty for a gateway at the root. */
  public String basePath() {
    return http.baseUrl() == null ? "" : http.baseUrl().getRawPath().replaceAll("/+$", "");
  }

  public Optional<String> fhirBase() {
    return baseUrl().map(base -> base + "/fhir");
  }

  /** The zone in which the console shows times. */
  public ZoneId zone() {
    return requireNonNullElse(timeZone, ZoneId.systemDefault());
  }
}
