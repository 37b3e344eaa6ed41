import java.io.*;
import java.security.*;
import java.security.cert.X509Certificate;
import java.util.*;
import org.apache.pdfbox.pdmodel.*;
import org.apache.pdfbox.pdmodel.common.PDRectangle;
import org.apache.pdfbox.pdmodel.font.PDType1Font;
import org.apache.pdfbox.pdmodel.interactive.annotation.*;
import org.apache.pdfbox.pdmodel.interactive.digitalsignature.*;
import org.apache.pdfbox.pdmodel.interactive.form.*;
import org.bouncycastle.cert.jcajce.JcaCertStore;
import org.bouncycastle.cms.*;
import org.bouncycastle.cms.jcajce.JcaSimpleSignerInfoGeneratorBuilder;

/** Signs a field with PDFBox. Arguments: KEY.p12 PASSWORD FIELD visible|invisible IN.pdf OUT.pdf */
public class SignWithPdfBox {
    public static void main(String[] arguments) throws Exception {
        try (PDDocument document = PDDocument.load(new File(arguments[4]));
                SignatureOptions options = new SignatureOptions();
                OutputStream output = new FileOutputStream(arguments[5])) {
            PDField field = document.getDocumentCatalog().getAcroForm(null).getField(arguments[2]);
            PDAnnotationWidget box = field.getWidgets().get(0);
            PDSignature signature = new PDSignature();
            signature.setFilter(PDSignature.FILTER_ADOBE_PPKLITE);
            signature.setSubFilter(PDSignature.SUBFILTER_ADBE_PKCS7_DETACHED);
            signature.setSignDate(Calendar.getInstance());
            field.getCOSObject().setItem("V", signature);
            options.setPage(document.getPages().indexOf(box.getPage()));
            if (arguments[3].equals("visible")) {
                options.setVisualSignature(template(box.getRectangle()));
            }
            document.addSignature(signature, options);
            ExternalSigningSupport signing = document.saveIncrementalForExternalSigning(output);
            byte[] content = signing.getContent().readAllBytes();
            signing.setSignature(signed(content, arguments[0], arguments[1].toCharArray()));
        }
    }

    /** PDFBox takes a signature's look from the one field of another PDF. */
    static InputStream template(PDRectangle place) throws IOException {
        try (PDDocument document = new PDDocument()) {
            document.addPage(new PDPage());
            PDAcroForm form = new PDAcroForm(document);
            document.getDocumentCatalog().setAcroForm(form);
            form.getCOSObject().setDirect(true);
            PDSignatureField field = new PDSignatureField(form);
            form.getFields().add(field);
            PDAppearanceStream look = new PDAppearanceStream(document);
            look.setResources(new PDResources());
            look.setBBox(new PDRectangle(place.getWidth(), place.getHeight()));
            try (PDPageContentStream text = new PDPageContentStream(document, look)) {
                text.beginText();
                text.setFont(PDType1Font.HELVETICA, 10);
                text.newLineAtOffset(5, 5);
                text.showText("Signed with PDFBox");
                text.endText();
            }
            PDAppearanceDictionary looks = new PDAppearanceDictionary();
            looks.getCOSObject().setDirect(true);
            looks.setNormalAppearance(look);
            field.getWidgets().get(0).setRectangle(place);
            field.getWidgets().get(0).setAppearance(looks);
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            document.save(bytes);
            return new ByteArrayInputStream(bytes.toByteArray());
        }
    }

    static byte[] signed(byte[] content, String keyFile, char[] password) throws Exception {
        KeyStore store = KeyStore.getInstance(new File(keyFile), password);
        String name = store.aliases().nextElement();
        X509Certificate certificate = (X509Certificate) store.getCertificate(name);
        PrivateKey key = (PrivateKey) store.getKey(name, password);
        CMSSignedDataGenerator generator = new CMSSignedDataGenerator();
        generator.addSignerInfoGenerator(
                new JcaSimpleSignerInfoGeneratorBuilder().build("SHA256withRSA", key, certificate));
        generator.addCertificates(new JcaCertStore(List.of(certificate)));
        return generator.generate(new CMSProcessableByteArray(content)).getEncoded();
    }
}
