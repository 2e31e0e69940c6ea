package io.referralgateway.peer;

import jakarta.activation.DataHandler;
import jakarta.activation.FileDataSource;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import org.apache.cxf.configuration.jsse.TLSServerParameters;
import org.apache.cxf.configuration.security.ClientAuthentication;
import org.apache.cxf.transport.http_jetty.JettyHTTPServerEngineFactory;
import org.openehealth.ipf.commons.ihe.ws.JaxWsRequestClientFactory;
import org.openehealth.ipf.commons.ihe.ws.JaxWsRequestServiceFactory;
import org.openehealth.ipf.commons.ihe.ws.WsSecurityInformation;
import org.openehealth.ipf.commons.ihe.xds.XDR;
import org.openehealth.ipf.commons.ihe.xds.XDS;
import org.openehealth.ipf.commons.ihe.xds.core.ebxml.ebxml30.EbXMLFactory30;
import org.openehealth.ipf.commons.ihe.xds.core.ebxml.ebxml30.EbXMLProvideAndRegisterDocumentSetRequest30;
import org.openehealth.ipf.commons.ihe.xds.core.ebxml.ebxml30.EbXMLRegistryResponse30;
import org.openehealth.ipf.commons.ihe.xds.core.ebxml.ebxml30.ProvideAndRegisterDocumentSetRequestType;
import org.openehealth.ipf.commons.ihe.xds.core.metadata.Association;
import org.openehealth.ipf.commons.ihe.xds.core.metadata.AssociationLabel;
import org.openehealth.ipf.commons.ihe.xds.core.metadata.AssociationType;
import org.openehealth.ipf.commons.ihe.xds.core.metadata.Document;
import org.openehealth.ipf.commons.ihe.xds.core.metadata.DocumentEntry;
import org.openehealth.ipf.commons.ihe.xds.core.metadata.SubmissionSet;
import org.openehealth.ipf.commons.ihe.xds.core.requests.ProvideAndRegisterDocumentSet;
import org.openehealth.ipf.commons.ihe.xds.core.responses.Response;
import org.openehealth.ipf.commons.ihe.xds.core.responses.Status;
import org.openehealth.ipf.commons.ihe.xds.core.stub.ebrs30.rs.RegistryResponseType;
import org.openehealth.ipf.commons.ihe.xds.core.transform.requests.ProvideAndRegisterDocumentSetTransformer;
import org.openehealth.ipf.commons.ihe.xds.core.transform.responses.ResponseTransformer;
import org.openehealth.ipf.commons.ihe.xds.core.validate.requests.ProvideAndRegisterDocumentSetRequestValidator;
import org.openehealth.ipf.commons.ihe.xds.core.validate.responses.RegistryResponseValidator;
import org.openehealth.ipf.commons.ihe.xds.iti41.Iti41PortType;

/**
 * IPF's client and service for ITI-41, over mutual TLS with the JVM's own key and trust stores. The
 * arguments are its port and the gateway's URL. It sends the files that each NAME.send in its
 * folder lists, and prints IPF's verdict on the answer. It validates each request that it gets, and
 * saves its documents as got-REQUEST-DOCUMENT.
 */
public final class XdrPeer implements Iti41PortType {
  private static final ProvideAndRegisterDocumentSetTransformer REQUESTS =
      new ProvideAndRegisterDocumentSetTransformer(new EbXMLFactory30());
  private static final ResponseTransformer RESPONSES =
      new ResponseTransformer(new EbXMLFactory30());

  private final AtomicInteger received = new AtomicInteger();

  public static void main(String[] arguments) throws Exception {
    var transaction = XDR.Interactions.ITI_41.getWsTransactionConfiguration();
    ClientAuthentication mutual = new ClientAuthentication();
    mutual.setRequired(true);
    TLSServerParameters tls = new TLSServerParameters();
    char[] password = System.getProperty("javax.net.ssl.keyStorePassword").toCharArray();
    KeyManagerFactory keys = KeyManagerFactory.getInstance("SunX509");
    keys.init(
        KeyStore.getInstance(
            Path.of(System.getProperty("javax.net.ssl.keyStore")).toFile(), password),
        password);
    tls.setKeyManagers(keys.getKeyManagers());
    tls.setClientAuthentication(mutual);
    new JettyHTTPServerEngineFactory()
        .setTLSServerParametersForPort("127.0.0.1", Integer.parseInt(arguments[0]), tls);
    new JaxWsRequestServiceFactory<>(
            transaction, "https://127.0.0.1:" + arguments[0] + "/xdr", null, null, null, null)
        .createServerFactory(new XdrPeer())
        .create()
        .start();
    Iti41PortType gateway =
        (Iti41PortType)
            new JaxWsRequestClientFactory<>(
                    transaction,
                    arguments[1],
                    null,
                    null,
                    null,
                    List.of(),
                    Map.of(),
                    null,
                    new WsSecurityInformation(true, SSLContext.getDefault(), null, null, null),
                    null)
                .getClient();
    System.out.println("Ready.");
    while (true) {
      try (DirectoryStream<Path> orders = Files.newDirectoryStream(Path.of(""), "*.send")) {
        for (Path order : orders) {
          List<String> files = Files.readAllLines(order);
          Files.delete(order);
          System.out.println("answer to " + order + ": " + send(gateway, files));
        }
      }
      Thread.sleep(50);
    }
  }

  private static String send(Iti41PortType gateway, List<String> files) {
    SubmissionSet set = new SubmissionSet();
    set.assignEntryUuid();
    set.assignUniqueId();
    set.setSourceId("2.999.41");
    set.setSubmissionTime("20260302101500");
    set.setLimitedMetadata(true);
    ProvideAndRegisterDocumentSet request = new ProvideAndRegisterDocumentSet();
    request.setSubmissionSet(set);
    for (String file : files) {
      DocumentEntry entry = new DocumentEntry();
      entry.assignEntryUuid();
      entry.assignUniqueId();
      entry.setLimitedMetadata(true);
      entry.setMimeType(
          file.endsWith(".xml")
              ? "text/xml"
              : file.endsWith(".pdf") ? "application/pdf" : "x-application/hl7-v2+er7");
      request.getDocuments().add(new Document(entry, new DataHandler(new FileDataSource(file))));
      Association member =
          new Association(
              AssociationType.HAS_MEMBER,
              "urn:uuid:" + UUID.randomUUID(),
              set.getEntryUuid(),
              entry.getEntryUuid());
      member.setLabel(AssociationLabel.ORIGINAL);
      request.getAssociations().add(member);
    }
    EbXMLRegistryResponse30 answer =
        new EbXMLRegistryResponse30(
            gateway.documentRepositoryProvideAndRegisterDocumentSetB(
                REQUESTS.toEbXML(request).getInternal()));
    RegistryResponseValidator.getInstance().validate(answer, XDR.Interactions.ITI_41);
    Response response = RESPONSES.fromEbXML(answer);
    return response.getStatus()
        + " "
        + response.getErrors().stream()
            .map(error -> error.getErrorCode() + " " + error.getCodeContext())
            .toList();
  }

  @Override
  public RegistryResponseType documentRepositoryProvideAndRegisterDocumentSetB(
      ProvideAndRegisterDocumentSetRequestType body) {
    EbXMLProvideAndRegisterDocumentSetRequest30 request =
        new EbXMLProvideAndRegisterDocumentSetRequest30(body);
    // As in XdmReader, IPF's pattern for a media type does not allow that of an HL7 v2 message.
    request
        .getExtrinsicObjects()
        .forEach(
            entry ->
                entry.setMimeType(
                    entry.getMimeType().replaceFirst("^x-application/", "application/")));
    ProvideAndRegisterDocumentSet set = REQUESTS.fromEbXML(request);
    boolean minimal = set.getSubmissionSet().isLimitedMetadata();
    ProvideAndRegisterDocumentSetRequestValidator.getInstance()
        .validate(request, minimal ? XDR.Interactions.ITI_41 : XDS.Interactions.ITI_41);
    int number = received.incrementAndGet();
    for (int i = 0; i < set.getDocuments().size(); i++) {
      try {
        Files.copy(
            set.getDocuments().get(i).getDataHandler().getInputStream(),
            Path.of("got-" + number + "-" + (i + 1)));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    System.out.println(
        "request " + number + " is valid with " + (minimal ? "minimal" : "full") + " metadata");
    return RESPONSES.toEbXML(new Response(Status.SUCCESS)).getInternal();
  }
}
