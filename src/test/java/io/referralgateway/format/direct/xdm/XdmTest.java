package io.referralgateway.format.direct.xdm;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.ZipUnpacker;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class XdmTest {
  private static final byte[] A = "first".getBytes(UTF_8);
  private static final byte[] B = "second".getBytes(UTF_8);

  private final Remarks remarks = new Remarks();

  @Test
  void twoSubsetsMayUseOneFileNameUnderAnyFolderWithAnyCase() {
    XdmPackage xdm =
        read(
            new TreeMap<>(
                Map.of(
                    "top\\ihe_xdm\\one\\Metadata.xml",
                        Order360x.metadata(Order360x.entry("URI", "DOC.TXT")),
                    "top\\ihe_xdm\\one\\doc.txt", A,
                    "top\\ihe_xdm\\one\\show.xsl", B,
                    "top/ihe_xdm/two/METADATA.XML",
                        Order360x.metadata(Order360x.entry("URI", "IHE_XDM/two/doc.txt")),
                    "top/ihe_xdm/two/doc.txt", B,
                    "__MACOSX/top/ihe_xdm/two/._METADATA.XML", A,
                    "top/logo.gif", A)));
    assertThat(xdm.documents())
        .map(file -> file.content().text())
        .containsExactly("first", "second");
  }

  @Test
  void theReferralsIdComesFromTheMetadata() {
    String slots =
        Order360x.entry(
            Metadata.REFERENCES, "A\\S\\1^^^&amp;2.999.1.2&amp;ISO^" + Metadata.REFERRAL);
    assertThat(
            read(Map.of("IHE_XDM/S/METADATA.XML", Order360x.metadata(slots), "IHE_XDM/S/A.TXT", A))
                .referralIds())
        .containsExactly(new PlacerId("A^1", "2.999.1.2"));
  }

  @Test
  void aDocumentThatIsListedAndMissingIsRefusedButBrokenMetadataIsNot() {
    assertThatThrownBy(
            () ->
                read(
                    Map.of(
                        "S/METADATA.XML",
                        Order360x.metadata(
                            Order360x.entry("URI", "A.TXT") + Order360x.entry("URI", "B.TXT")),
                        "S/A.TXT",
                        A)))
        .hasMessageContaining("lists 2 documents, and the package has only 1");
    assertThat(read(Map.of("S/METADATA.XML", "<cut".getBytes(UTF_8), "S/A.TXT", A)).documents())
        .hasSize(1);
    assertThat(remarks.lines()).singleElement().asString().contains("not well formed");
  }

  @Test
  void theLimitsHoldForAllZipsOfAMailTogether() {
    AttachedFile zeros = Order360x.zip(Map.of("a", new byte[600]));
    ZipUnpacker bySize = new ZipUnpacker(10, 1000);
    assertThat(bySize.unpack(zeros)).hasSize(1);
    assertThatThrownBy(() -> bySize.unpack(zeros))
        .hasMessageContaining("gateway.limits.unpacked-size");
    assertThatThrownBy(
            () -> new ZipUnpacker(2, 1000).unpack(Order360x.zip(Map.of("a", A, "b", A, "c", A))))
        .hasMessageContaining("gateway.limits.entries");
  }

  @Test
  void aZipThatIsDamagedAnywhereIsRefusedOrReadUnchanged() {
    byte[] whole = Order360x.zip(Map.of("A.TXT", A)).bytes();
    for (int at = 4; at < whole.length; at++) {
      byte[] flipped = whole.clone();
      flipped[at] ^= (byte) 0x81;
      for (byte[] damaged : List.of(flipped, Arrays.copyOf(whole, at))) {
        try {
          assertThat(new ZipUnpacker(10, 1000).unpack(AttachedFile.of("", null, damaged)).values())
              .isSubsetOf(new Bytes(A));
        } catch (Refusal refusal) {
          assertThat(refusal.text()).contains("cannot be read as a zip");
        }
      }
    }
  }

  private XdmPackage read(Map<String, byte[]> entries) {
    return XdmPackage.read(
        new ZipUnpacker(100, 100_000).unpack(Order360x.zip(entries)),
        MailPeer.LIMITS.structure(),
        remarks);
  }
}
