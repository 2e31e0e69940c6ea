package io.referralgateway.channel.hl7v2.sftp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.ProxySettings;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.Deadline;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.Secret;
import io.referralgateway.partner.SftpLink;
import java.net.URI;
import java.util.Optional;
import org.apache.camel.Body;
import org.apache.camel.CamelContext;
import org.apache.camel.Exchange;
import org.apache.camel.Header;
import org.apache.camel.Producer;
import org.apache.camel.Variable;
import org.apache.camel.component.file.remote.SftpConfiguration;
import org.apache.camel.component.file.remote.SftpEndpoint;
import org.apache.camel.support.service.ServiceHelper;
import org.springframework.stereotype.Component;

/**
 * Makes camel-ftp's endpoints, each for one use, so that nothing stays of an idle partner.
 * Credentials are set on the endpoint, since its address appears in Camel's messages.
 */
@Component
public final class SftpEndpoints {
  private final CamelContext camel;
  private final Settings settings;

  SftpEndpoints(CamelContext camel, Setup setup) {
    this.camel = camel;
    this.settings = setup.settings();
  }

  /**
   * A file has a name that starts with a dot until it is whole. The partner's folder is never made,
   * since that would hide a slip in its name.
   */
  public void send(
      @Variable("attempt") DeliveryAttempt attempt,
      @Header(Exchange.FILE_NAME) String name,
      @Body byte[] message)
      throws Exception {
    SftpEndpoint endpoint = endpoint(attempt.partner(), attempt.address());
    endpoint.setTempPrefix(".");
    Deadline.interrupting(settings, message.length, () -> write(endpoint, name, message));
  }

  public SftpEndpoint forReading(Partner partner, URI address) throws Exception {
    SftpEndpoint endpoint = endpoint(partner, address);
    endpoint.getConfiguration().setStreamDownload(true);
    // Otherwise Camel takes a poll that cannot connect for one that found no files.
    endpoint.getConfiguration().setThrowExceptionOnConnectFailed(true);
    return endpoint;
  }

  /** Writes into a subfolder of the folder that is read, and makes it. */
  public void writeCauses(Partner partner, String name, byte[] causes) throws Exception {
    SftpEndpoint endpoint = endpoint(partner, partner.sftpInbox().orElseThrow());
    endpoint.setAutoCreate(true);
    write(endpoint, name, causes);
  }

  private static void write(SftpEndpoint endpoint, String name, byte[] content) throws Exception {
    try (endpoint;
        Producer producer = endpoint.createProducer()) {
      ServiceHelper.startService(endpoint, producer);
      Exchange file = endpoint.createExchange();
      file.getIn().setHeader(Exchange.FILE_NAME, name);
      file.getIn().setBody(content);
      producer.process(file);
      if (file.getException() != null) {
        throw file.getException();
      }
    }
  }

  private SftpEndpoint endpoint(Partner partner, URI address) throws Exception {
    SftpLink link = requireNonNull(partner.settings().sftp());
    int timeout = Math.toIntExact(settings.delivery().timeout().toMillis());
    String uri = "sftp://%s:%d/folder".formatted(address.getHost(), SftpLink.portOf(address));
    SftpEndpoint endpoint =
        (SftpEndpoint)
            requireNonNull(requireNonNull(camel.getComponent("sftp")).createEndpoint(uri));
    endpoint.setAutoCreate(false);
    endpoint.setDisconnect(true);
    endpoint.setMaximumReconnectAttempts(0);
    settings.proxyFor(address).map(ProxySettings::newTunnel).ifPresent(endpoint::setProxy);
    SftpConfiguration server = endpoint.getConfiguration();
    server.setDirectory(SftpLink.folderOf(address));
    server.setUsername(address.getUserInfo());
    server.setKnownHosts(link.knownHosts(address).getBytes(UTF_8));
    server.setUseUserKnownHostsFile(false);
    server.setStrictHostKeyChecking("yes");
    server.setPreferredAuthentications(SftpProbe.SIGN_INS);
    Optional.ofNullable(link.password()).map(Secret::reveal).ifPresent(server::setPassword);
    Optional.ofNullable(link.privateKey()).ifPresent(server::setPrivateKeyFile);
    Optional.ofNullable(link.privateKeyPassword())
        .map(Secret::reveal)
        .ifPresent(server::setPrivateKeyPassphrase);
    server.setStepwise(false);
    server.setBinary(true);
    server.setConnectTimeout(timeout);
    server.setSoTimeout(timeout);
    server.setServerAliveInterval(timeout);
    return endpoint;
  }
}
