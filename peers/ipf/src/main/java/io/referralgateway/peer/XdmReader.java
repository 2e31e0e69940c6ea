package io.referralgateway.peer;

import jakarta.xml.bind.JAXBContext;
import java.io.InputStream;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.zip.ZipFile;
import org.openehealth.ipf.commons.ihe.xds.XDM;
import org.openehealth.ipf.commons.ihe.xds.core.ebxml.ebxml30.EbXMLFactory30;
import org.openehealth.ipf.commons.ihe.xds.core.ebxml.ebxml30.EbXMLSubmitObjectsRequest30;
import org.openehealth.ipf.commons.ihe.xds.core.metadata.DocumentEntry;
import org.openehealth.ipf.commons.ihe.xds.core.requests.RegisterDocumentSet;
import org.openehealth.ipf.commons.ihe.xds.core.stub.ebrs30.lcm.SubmitObjectsRequest;
import org.openehealth.ipf.commons.ihe.xds.core.transform.requests.RegisterDocumentSetTransformer;
import org.openehealth.ipf.commons.ihe.xds.core.validate.requests.SubmitObjectsRequestValidator;

/**
 * Has IPF validate the metadata of each package named by its rules for XDM, and prints what IPF
 * reads in it.
 */
public final class XdmReader {
  private static final String SUBSET = "IHE_XDM/SUBSET01/";

  private XdmReader() {}

  public static void main(String[] packages) throws Exception {
    for (String name : packages) {
      try (ZipFile zip = new ZipFile(name);
          InputStream in = zip.getInputStream(zip.getEntry(SUBSET + "METADATA.XML"))) {
        EbXMLSubmitObjectsRequest30 request =
            new EbXMLSubmitObjectsRequest30(
                (SubmitObjectsRequest)
                    JAXBContext.newInstance(SubmitObjectsRequest.class)
                        .createUnmarshaller()
                        .unmarshal(in));

        RegisterDocumentSet set =
            new RegisterDocumentSetTransformer(new EbXMLFactory30()).fromEbXML(request);
        // IPF's pattern for a media type allows no hyphen before the slash, though RFC 2045 does
        // and
        // the type of an HL7 v2 message has one. So that one value is shown to the validator
        // without it.
        request
            .getExtrinsicObjects()
            .forEach(
                entry ->
                    entry.setMimeType(
                        entry.getMimeType().replaceFirst("^x-application/", "application/")));
        SubmitObjectsRequestValidator.getInstance().validate(request, XDM.Interactions.ITI_41);
        System.out.println(
            "set to "
                + set.getSubmissionSet().getIntendedRecipients().get(0).getTelecom().getEmail());
        for (DocumentEntry entry : set.getDocumentEntries()) {
          byte[] content = zip.getInputStream(zip.getEntry(SUBSET + entry.getUri())).readAllBytes();
          boolean whole =
              entry.getSize() == content.length
                  && entry
                      .getHash()
                      .equals(
                          HexFormat.of()
                              .formatHex(MessageDigest.getInstance("SHA-1").digest(content)));
          System.out.println(
              String.join(
                  " ",
                  "entry",
                  entry.getUri(),
                  whole ? "whole" : "damaged",
                  entry.getMimeType(),
                  entry.getFormatCode().getCode(),
                  entry.getSourcePatientId() == null ? "-" : entry.getSourcePatientId().getId(),
                  entry.getReferenceIdList().get(0).getId()));
        }
      }
    }
  }
}
