// The Arabic page's content: bright stars whose international names come from Arabic.
export const starNames = [
  {
    chart: 'orion',
    constellation: 'الجبّار',
    name: 'رِجل الجبّار',
    international: 'Rigel',
    story: 'نجم أبيض مُزرقّ عند قدم الصيّاد، وهو ألمع نجوم كوكبته.',
  },
  {
    chart: 'leo',
    constellation: 'الأسد',
    name: 'ذَنَب الأسد',
    international: 'Denebola',
    story: 'يقع عند طرف ذيل الأسد، ويعلو في السماء في أمسيات الربيع.',
  },
  {
    chart: 'cygnus',
    constellation: 'الدجاجة',
    name: 'ذَنَب الدجاجة',
    international: 'Deneb',
    story: 'أحد رؤوس مثلث الصيف، ويلمع في وسط درب التبّانة.',
  },
  {
    chart: 'scorpius',
    constellation: 'العقرب',
    name: 'الشَّوْلة',
    international: 'Shaula',
    story: 'إبرة العقرب المرفوعة، تراها صيفًا قرب الأفق الجنوبي.',
  },
]
