package io.referralgateway.channel.hl7v2;

import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.Probe;
import io.referralgateway.channel.folder.FolderProbe;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.partner.MllpAddress;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Refusal;
import jakarta.jms.JMSRuntimeException;
import jakarta.jms.JMSSecurityRuntimeException;
import java.time.Duration;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.activemq.artemis.jms.client.ActiveMQConnectionFactory;

/** Tries a partner's addresses for HL7 v2. No message is sent. */
public final class V2Probe {
  private V2Probe() {}

  public static void run(Probe probe, Setup setup, Partner partner) {
    Stream.ofNullable(partner.settings().hl7v2())
        .flatMap(link -> Stream.of(link.sendTo(), link.readFrom()))
        .filter(Objects::nonNull)
        .forEach(
            address -> {
              switch (address.getScheme()) {
                case "sftp", "file" -> FolderProbe.run(probe, setup.settings(), partner, address);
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
