package io.referralgateway.peer;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import org.nhindirect.common.crypto.CryptoExtensions;
import org.nhindirect.stagent.DefaultNHINDAgent;
import org.nhindirect.stagent.MessageEnvelope;
import org.nhindirect.stagent.cert.X509CertificateEx;
import org.nhindirect.stagent.mail.notifications.Notification;
import org.nhindirect.stagent.mail.notifications.NotificationMessage;
import org.nhindirect.stagent.mail.notifications.NotificationType;
import org.nhindirect.stagent.trust.DefaultTrustAnchorResolver;

/**
 * The reference agent for one domain, with agent.p12, gateway.pem and anchor.pem in its folder.
 * After the domain come files. One named *.out is signed and encrypted to *.out.done. One named
 * *.in is opened and checked to *.in.done, and its processed MDN goes to *.in.mdn.
 */
public final class DirectAgent {
  private static final char[] PASSWORD = "changeit".toCharArray();

  private DirectAgent() {}

  public static void main(String[] arguments) throws Exception {
    CryptoExtensions.registerJCEProviders();
    KeyStore keys = KeyStore.getInstance(Path.of("agent.p12").toFile(), PASSWORD);
    X509Certificate own =
        X509CertificateEx.fromX509Certificate(
            (X509Certificate) keys.getCertificate("key"),
            (PrivateKey) keys.getKey("key", PASSWORD));
    X509Certificate gateway = certificate("gateway.pem");
    DefaultNHINDAgent agent =
        new DefaultNHINDAgent(
            arguments[0],
            address -> new ArrayList<>(List.of(own)),
            address -> new ArrayList<>(List.of(gateway)),
            new DefaultTrustAnchorResolver(List.of(certificate("anchor.pem"))));
    for (String file : List.of(arguments).subList(1, arguments.length)) {
      String mail = Files.readString(Path.of(file), ISO_8859_1);
      if (file.endsWith(".out")) {
        write(agent.processOutgoing(mail), file + ".done");
        continue;
      }
      MessageEnvelope opened = agent.processIncoming(mail);
      write(opened, file + ".done");
      if (!opened.getMessage().isMimeType("multipart/report")) {
        Notification processed = new Notification(NotificationType.Processed);
        processed.setFinalRecipient(opened.getRecipients().get(0).getAddress());
        NotificationMessage mdn =
            NotificationMessage.createNotificationFor(opened.getMessage(), processed);
        mdn.setFrom(opened.getRecipients().get(0));
        mdn.saveChanges();
        write(agent.processOutgoing(mdn.toString()), file + ".mdn");
      }
    }
  }

  private static X509Certificate certificate(String file) throws Exception {
    try (InputStream in = Files.newInputStream(Path.of(file))) {
      return (X509Certificate) CertificateFactory.getInstance("X.509").generateCertificate(in);
    }
  }

  private static void write(MessageEnvelope envelope, String file) throws Exception {
    try (OutputStream out = Files.newOutputStream(Path.of(file))) {
      envelope.getMessage().writeTo(out);
    }
  }
}
