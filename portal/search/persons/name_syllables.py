"""The syllables that Vietnamese names are commonly made of. One of these on a page is a name, and no misreading."""

from portal import vietnamese
from portal.search.persons import surnames

_GIVEN_AND_MIDDLE = """
ái an anh ánh ân ẩn âu ba bá bạ bắc bách bạch ban bản bàng bằng bảng bảo báu bảy bé bền bích biên biển bính bình bốn
bổn bồng bông bửu ca các cam cầm cẩm can cần cẩn cận cang cảnh cao cát châm chân chấn chánh chất châu chi chí chỉ
chiêm chiến chiêu chiểu chín chinh chính chỉnh chu chúc chức chung chuẩn chương chuyên cơ côn công cống cúc cung cư cử
cừ cự cương cường cửu dần dân dậu danh diễm diên diễn diện diệp diệu dinh doãn doanh du dụ duẩn duật duệ dung dũng
dụng dư dự dực dương dưỡng duy duyên duyệt đa đắc đài đại đàm đảm đan đàn đăng đẳng đảng đào đạo đạt đáng để điềm điền
điển điện điệp điều đính đình đỉnh định đoan đoàn đô đỗ độ đôn đông đồng đống đức được đường đương gấm gia giác giai
giang giảng giao giáo giáp giàu giỏi hà hạ hạc hai hải hàm hân hán hãn hằng hanh hành hạnh hào hảo hạo hậu hiên hiền
hiến hiển hiện hiệp hiếu hiểu hiệu hinh hoa hòa hóa hoạch hoài hoan hoàn hoán hoàng hoành hoạt học hòe hồi hội hồng hổ
hộ hợi hợp huân huấn huê huệ huế hùng hưng hương hường hướng hưởng hữu huy huyên huyền huyến huynh huỳnh hỷ hy ích kế
kết kha khả khắc khai khải khâm khang khanh khánh khảng khẩn khiêm khiết khoa khoái khoan khoát khôi khởi khuê khương
khuyên khuyến kiểm kiệm kiên kiến kiện kiệt kiều kim kinh kính kỳ kỷ ký lạc lai lài lam lâm lan lân lang lăng lãng
lanh lành lập lê lễ lệ liêm liên liễu liệu liệt lịch linh lĩnh loan lộc long lợi lụa luân luận luật lục lực lương
lượng lưỡng lưu lựu luyến luyện ly lý mai mãi mãn mẫn mận mạnh mão mạo mậu mây mến miên miện minh mịch mơ mộc mộng mùi
mừng mười my mỹ na nam năm năng nga ngà ngạn ngân ngát nghi nghị nghĩa nghiêm nghiệp nghinh ngoan ngọ ngọc ngôn ngữ
nguyên nguyện nguyệt nhã nhạc nhài nhâm nhàn nhạn nhân nhẫn nhất nhật nhi nhị nhiên nhiệm nhơn nhu như nhuận nhung
nhượng niên niệm ninh nở nội nụ nữ nương oai oanh oánh pha phác phái phan phán pháp phát phi phiên phiệt phong phòng
phổ phú phụ phúc phục phùng phụng phước phương phượng quán quản quân quang quảng quát quế quốc quy quý quỳ quyên quyền
quyến quyết quỳnh rạng sa sắc sâm san sản sang sáng sanh sáu sen sĩ sinh soạn son sơn song sửu sung sự sương tá tài
tam tám tâm tạm tân tần tấn tăng tánh tạo tảo tập tất thạc thạch thái thắm thám thẩm thân thản thận thăng thắng thanh
thành thạnh thao thảo thất thế thể thêm thi thị thích thiên thiền thiện thiệp thiết thiều thiệu thìn thịnh thọ thoa
thoại thông thống thơ thơm thời thu thụ thư thứ thừa thuần thuấn thuận thuật thúc thục thức thực thương thường thưởng
thượng thùy thúy thủy thụy thuyên thuyết tích tiêm tiên tiến tiền tiếp tiệp tín tình tính tỉnh tĩnh tịnh toại toàn
toán toản tô tố tôn tòng tới trà trác trạch trai trãi trâm trầm trân trấn trang tráng trí trị tri triển triết triều
triệu trinh trình trọng trụ trúc trung trứ trực trương trường trưởng truyền tú tuân tuấn tuất túc tuệ tùng tư từ tứ tự
tươi tương tường tưởng tựu tuy tuyên tuyền tuyến tuyển tuyết tý tỵ uy uyên uyển út ước vạn văn vân vấn vận vang vàng
vẻ vệ vi vĩ vị viên viễn viện việt viết vinh vĩnh vịnh vọng vũ vui vương vượng vững vy xá xoan xuân xuyên xuyến xương
ý yên yến
"""
FOLDED_NAME_SYLLABLES = frozenset(vietnamese.folded_words(_GIVEN_AND_MIDDLE)) | surnames.FOLDED_SURNAMES
_WITH_ACCENTS = frozenset(vietnamese.padded_exactly(_GIVEN_AND_MIDDLE).split())


def is_name_syllable(word: str) -> bool:
    """Return True if the word, with its accents as they stand, is a common surname, middle name or given name."""
    return vietnamese.exact(word) in _WITH_ACCENTS or surnames.is_surname(word, in_accented_text=True)
