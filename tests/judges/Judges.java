import eu.europa.esig.dss.model.FileDocument;
import eu.europa.esig.dss.simplereport.SimpleReport;
import eu.europa.esig.dss.spi.DSSUtils;
import eu.europa.esig.dss.spi.validation.CommonCertificateVerifier;
import eu.europa.esig.dss.spi.x509.CommonTrustedCertificateSource;
import eu.europa.esig.dss.validation.SignedDocumentValidator;
import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.PDFAParser;
import org.verapdf.pdfa.flavours.PDFAFlavour;
import org.verapdf.pdfa.results.TestAssertion;

/** Answers one tab-separated question a line, so that the tests start Java once. */
public class Judges {
  public static void main(String[] arguments) throws Exception {
    PrintStream answers = new PrintStream(System.out, true, StandardCharsets.UTF_8);
    System.setOut(System.err);
    VeraGreenfieldFoundryProvider.initialise();
    BufferedReader questions = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = questions.readLine()) != null; ) {
      String[] words = line.split("\t", -1);
      List<String> answer;
      try {
        answer = words[0].equals("verapdf") ? veraPdf(words[1], words[2]) : dss(words[1], words[2], words[3], words[4]);
        answer.add(0, "ok");
      } catch (Exception error) {
        answer = List.of("error", error.toString());
      }
      answers.println(String.join("\t", answer).replaceAll("[\r\n]", " "));
    }
  }

  /** The rules that the file fails. */
  static List<String> veraPdf(String path, String level) throws Exception {
    PDFAFlavour flavour = PDFAFlavour.fromString(level);
    List<String> failed = new ArrayList<>();
    try (PDFAParser parser = Foundries.defaultInstance().createParser(new File(path), flavour)) {
      var result = Foundries.defaultInstance().createValidator(flavour, false).validate(parser);
      for (TestAssertion assertion : result.getTestAssertions()) {
        failed.add(assertion.getRuleId().getClause() + " " + assertion.getMessage());
      }
      if (!result.isCompliant() && failed.isEmpty()) {
        failed.add("not compliant");
      }
    }
    return failed;
  }

  /** Indication, level and complaints of the only signature. DSS gets no way to reach a network. */
  static List<String> dss(String path, String content, String root, String epochSeconds) {
    CommonTrustedCertificateSource trusted = new CommonTrustedCertificateSource();
    trusted.addCertificate(DSSUtils.loadCertificate(new File(root)));
    CommonCertificateVerifier verifier = new CommonCertificateVerifier(true);
    verifier.setTrustedCertSources(trusted);
    SignedDocumentValidator validator = SignedDocumentValidator.fromDocument(new FileDocument(path));
    validator.setCertificateVerifier(verifier);
    if (!content.isEmpty()) {
      validator.setDetachedContents(List.of(new FileDocument(content)));
    }
    if (!epochSeconds.isEmpty()) {
      validator.setValidationTime(new Date(Long.parseLong(epochSeconds) * 1000));
    }
    SimpleReport report = validator.validateDocument().getSimpleReport();
    if (report.getSignaturesCount() != 1) {
      throw new IllegalStateException(report.getSignaturesCount() + " signatures");
    }
    String id = report.getFirstSignatureId();
    List<String> answer = new ArrayList<>(List.of(report.getIndication(id).name(), report.getSignatureFormat(id).name()));
    report.getAdESValidationErrors(id).forEach(message -> answer.add(message.getValue()));
    report.getAdESValidationWarnings(id).forEach(message -> answer.add(message.getValue()));
    return answer;
  }
}
