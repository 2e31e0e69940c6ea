package io.referralgateway.channel.hl7v2;

import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.Probe;
import io.referralgateway.channel.hl7v2.sftp.SftpProbe;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.partner.MllpAddress;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Refusal;
import jakarta.jms.JMSRuntimeException;
import jakarta.jms.JMSSecurityRuntimeException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.Stream;
import org.apache.activemq.artemis.jms.client.ActiveMQConnectionFactory;

/** Tries a partner's addresses for HL7 v2. No message is sent. */
public final class V2Probe {
  private V2Probe() {}

  public static void run(Probe probe, Setup setup, Partner partner) {
    Stream.concat(
            Stream.ofNullable(partner.settings().hl7v2())
                .flatMap(link -> Stream.ofNullable(link.sendTo())),
            partner.sftpInbox().stream())
        .forEach(
            address -> {
              switch (address.getScheme()) {
                case "sftp" ->
                    SftpProbe.run(
                        probe,
                        setup.settings(),
                        requireNonNull(partner.settings().sftp()),
                        address,
                        partner.sftpInbox().filter(address::equals).isPresent());
                case "file" ->
                    probe.step(
                        address,
                        "folder",
                        () -> tryFolder(Path.of(address.getSchemeSpecificPart()).toAbsolutePath()));
                case "jms" ->
                    probe.step(
                        address,
                        "broker",
                        () -> tryBroker(requireNonNull(setup.settings().jms()), probe.timeout()));
                default ->
                    probe.reach(
                        address,
                        address.getPort(),
                        MllpAddress.isSecure(address)
                            ? setup.tls().contextOf(partner.credentials().sslBundle())
                            : null);
              }
            });
  }

  /** A folder that is not there is made by the first delivery. */
  private static String tryFolder(Path folder) {
    Path nearest = folder;
    while (!Files.exists(nearest)) {
      nearest = requireNonNull(nearest.getParent());
    }
    Refusal.requireValid(
        Files.isDirectory(nearest) && Files.isWritable(nearest),
        nearest
            + " is no folder, or the user "
            + System.getProperty("user.name")
            + " may not write in it");
    return folder + (nearest.equals(folder) ? " can be written" : " can be made");
  }

  private static String tryBroker(Settings.Jms jms, Duration timeout) {
    try (ActiveMQConnectionFactory broker = V2Startup.connectionsTo(jms)) {
      broker.setCallTimeout(timeout.toMillis());
      broker.createContext().close();
      return "the broker of gateway.jms.url has let the gateway in";
    } catch (JMSRuntimeException failure) {
      throw new Refusal(
          Refusal.Kind.UNAVAILABLE,
          failure instanceof JMSSecurityRuntimeException
              ? "the broker did not accept gateway.jms.username and password"
              : "no connection could be made to the broker of gateway.jms.url");
    }
  }
}
