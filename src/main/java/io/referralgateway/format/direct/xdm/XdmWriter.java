package io.referralgateway.format.direct.xdm;

import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.Xml;
import io.referralgateway.text.XmlPrinter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/**
 * Packs a submission set. The names are 8.3 and in capitals, as ITI-32 asks, and hold no patient
 * data.
 */
public final class XdmWriter {
  private static final String SUBSET = "IHE_XDM/SUBSET01/";

  private XdmWriter() {}

  public static AttachedFile write(SubmissionSet set) {
    List<String> names =
        IntStream.range(0, set.documents().size())
            .mapToObj(
                i ->
                    String.format(
                        Locale.ROOT,
                        "DOC%05d.%.3S",
                        i + 1,
                        set.documents().get(i).file().extension()))
            .toList();
    Map<String, Bytes> files = new LinkedHashMap<>();
    files.put(
        "README.TXT",
        Bytes.of(
            "An IHE XDM package from %s, made by Referral Gateway.\r\nINDEX.HTM lists its documents.\r\n"
                .formatted(set.author().name())));
    files.put("INDEX.HTM", index(set, names));
    files.put(SUBSET + "METADATA.XML", XmlPrinter.print(new MetadataWriter(set).write(names)));
    for (int i = 0; i < names.size(); i++) {
      files.put(SUBSET + names.get(i), set.documents().get(i).file().content());
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      for (Map.Entry<String, Bytes> file : files.entrySet()) {
        ZipEntry entry = new ZipEntry(file.getKey());
        entry.setTimeLocal(LocalDateTime.ofInstant(set.referral().lastStep().at(), ZoneOffset.UTC));
        zip.putNextEntry(entry);
        zip.write(file.getValue().array());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return new AttachedFile("xdm.zip", "application/zip", new Bytes(bytes.toByteArray()));
  }

  private static Bytes index(SubmissionSet set, List<String> names) {
    Stream<String> paths =
        Stream.concat(Stream.of("README.TXT"), names.stream().map(name -> SUBSET + name));
    return XmlPrinter.print(
        Xml.of("html", "xmlns", "http://www.w3.org/1999/xhtml")
            .add(
                Xml.of("head").add(Xml.of("title").addText("Referral documents")),
                Xml.of("body")
                    .add(
                        Xml.of("h1").addText("Referral documents from " + set.author().name()),
                        Xml.of("ul")
                            .add(
                                paths.map(
                                    path ->
                                        Xml.of("li")
                                            .add(Xml.of("a", "href", path).addText(path)))))));
  }
}
