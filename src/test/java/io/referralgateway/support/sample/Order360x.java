package io.referralgateway.support.sample;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.referralgateway.support.Unchecked;
import io.referralgateway.text.AttachedFile;
import java.io.ByteArrayOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.UUID;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/**
 * The 360X messages, C-CDAs and packages of a referral, for the same made-up patient as its REF.
 */
public record Order360x(Ref ref, String facility) {
  public static final AttachedFile PDF = file("letter.pdf", "%PDF-1.4 a letter");

  public static Order360x any() {
    return new Order360x(Ref.any(), "ORDERS");
  }

  public static AttachedFile file(String name, String text) {
    return AttachedFile.of(name, null, text.getBytes(UTF_8));
  }

  public String id() {
    return ref.number + "^^2.999.1.1.2^ISO";
  }

  public String omg() {
    return header("OMG^O19^OMG_O19")
        + pid()
        + "ORC|NW|"
        + id()
        + "||||||||||1999999992^Exampledoctor^Dee^^^^^^&2.16.840.1.113883.4.6&ISO\r"
        + "TQ1|1|||||||20260331|A\r"
        + "OBR|1|"
        + id()
        + "||57133-1^^LN"
        + "|".repeat(27)
        + "^Walks too little\r";
  }

  public String osu(String control, String status, String reason) {
    return header("OSU^O51^OSU_O51")
        + pid()
        + "ORC|%s|%s|||%s|||||||||||^%s\r".formatted(control, id(), status, reason);
  }

  public String siu(String event, String start) {
    return header("SIU^" + event + "^SIU_S12")
        + "SCH||V-1||||57133-1^^LN"
        + "|".repeat(20)
        + id()
        + "\rTQ1|1||||||"
        + start
        + "\r"
        + pid()
        + "RGS|1|A\r";
  }

  /** The example Referral Note, for this referral. */
  public String referralNote() {
    return Unchecked.get(() -> Files.readString(Path.of("examples/referral-note.xml")))
        .replace("HV-77", "MRN-" + ref.number)
        .replace("HV-REF-301", ref.number)
        .replace(
            "<given>Sam</given><family>Samplepatient", "<given>Tess</given><family>" + Ref.SURNAME)
        .replace("19590412", "19680229")
        .replace(">CENTRE<", "><");
  }

  /** The same as another kind of document, by its LOINC code. */
  public String document(String code) {
    return referralNote()
        .replaceFirst("<templateId [^>]*>", "")
        .replaceFirst("57133-1", code)
        .replaceFirst("(?i)displayName=\"Referral note", "displayName=\"Document")
        .replace("<title>Referral Note", "<title>Report " + code);
  }

  /** A package with these files, and metadata that says no more than their names. */
  public static AttachedFile xdm(AttachedFile... files) {
    Map<String, byte[]> entries = new LinkedHashMap<>();
    entries.put(
        "IHE_XDM/SUBSET01/METADATA.XML",
        metadata(Arrays.stream(files).map(file -> entry("URI", file.name())).collect(joining())));
    Arrays.stream(files)
        .forEach(file -> entries.put("IHE_XDM/SUBSET01/" + file.name(), file.bytes()));
    return zip(entries);
  }

  public static byte[] metadata(String entries) {
    return ("<SubmitObjectsRequest><RegistryObjectList>"
            + entries
            + "</RegistryObjectList></SubmitObjectsRequest>")
        .getBytes(UTF_8);
  }

  public static String entry(String slot, String value) {
    return "<ExtrinsicObject><Slot name=\"%s\"><ValueList><Value>%s</Value></ValueList></Slot></ExtrinsicObject>"
        .formatted(slot, value);
  }

  public static AttachedFile zip(Map<String, byte[]> entries) {
    return Unchecked.get(
        () -> {
          ByteArrayOutputStream bytes = new ByteArrayOutputStream();
          try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
            for (Map.Entry<String, byte[]> entry : entries.entrySet()) {
              zip.putNextEntry(new ZipEntry(entry.getKey()));
              zip.write(entry.getValue());
            }
          }
          return AttachedFile.of("xdm.zip", null, bytes.toByteArray());
        });
  }

  public AttachedFile request() {
    return xdm(file("ORDER.HL7", omg()), file("NOTE.XML", referralNote()));
  }

  private String header(String type) {
    return "MSH|^~\\&||%s|||20260302101500-0500||%s|%s|P|2.5.1|||||||||360X\r"
        .formatted(facility, type, UUID.randomUUID().toString().substring(0, 18));
  }

  private String pid() {
    return "PID|1||MRN-"
        + ref.number
        + "^^^&2.999.1.1.1&ISO^MR||"
        + Ref.SURNAME
        + "^Tess||19680229|F\r";
  }
}
